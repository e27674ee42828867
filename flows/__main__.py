"""`python -m flows` is the `rcm` command."""

from flows.cli import main

main()
