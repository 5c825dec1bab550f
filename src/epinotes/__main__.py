"""`python -m epinotes`."""

from epinotes.cli import main

main()
