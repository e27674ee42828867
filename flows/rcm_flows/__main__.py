"""`python -m rcm_flows` is the `rcm` command."""

from rcm_flows.cli import main

main()
