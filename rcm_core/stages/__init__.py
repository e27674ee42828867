"""The analyses: tables in, tables out. `stage` says what one is, and `graph` puts them in order."""
