"""Frozen into the image, and run at boot."""

from lifesensor import run
from lifesensor.board_image import ImageBoard

run(ImageBoard())
