"""The ways in: the `rcm` command and the Prefect flows."""
