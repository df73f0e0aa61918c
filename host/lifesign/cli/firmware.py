"""`lifesign firmware` and `lifesign flash`."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Annotated

import typer

from lifesign.cli.console import say
from lifesign.device import flash as programmer
from lifesign.device.build import IMAGE_FILES, Firmware


def firmware(
    folder: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Where the files go.")
    ] = Path("build/firmware"),
) -> None:
    """Build the image, and the package for stock MicroPython.

    It needs make, gcc and the ARM cross-compiler. The first build fetches MicroPython's source
    with pip.

    \b
    Examples:
      lifesign firmware
      lifesign firmware -o out
    """
    sources = Firmware(say)
    image, package = sources.image(), sources.package()
    shutil.copytree(package, folder / "micropython", dirs_exist_ok=True)
    for name in IMAGE_FILES:
        shutil.copyfile(image / name, folder / name)
    size_kb = (folder / "lifesign.bin").stat().st_size / 1024
    print(f"{folder / 'lifesign'}.elf, .hex and .bin: build {sources.build}, {size_kb:.0f} KB")
    print(f"For stock MicroPython: mpremote mip install {folder / 'micropython' / 'package.json'}")


def flash(
    probe: Annotated[
        str | None, typer.Option(metavar="ID", help="Any part of a probe's id.")
    ] = None,
    list_probes: Annotated[bool, typer.Option("--list", help="Only list the probes.")] = False,
    dry_run: Annotated[
        bool,
        typer.Option(
            "--dry-run", help="Check the probe and the chip, which restarts; erase nothing."
        ),
    ] = False,
) -> None:
    """Build if needed, program the chip, verify and start it.

    \b
    Examples:
      lifesign flash
      lifesign flash --list
      lifesign flash --probe 066D --dry-run
    """
    if list_probes:
        print("\n".join(map(programmer.describe, programmer.probes())) or "no debug probe found")
        return
    chosen = programmer.choose_probe(probe)
    programmer.flash(Firmware(say).image() / "lifesign.bin", chosen, print, dry_run=dry_run)
