"""The only code that opens DuckDB. Importing this package loads nothing heavy."""
