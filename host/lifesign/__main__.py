"""`python -m lifesign`."""

from lifesign.cli import main

main()
