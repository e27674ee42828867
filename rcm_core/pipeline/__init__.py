"""A run: read, analyse, publish, render. Prefect and `--direct` differ only in how a step is called."""
