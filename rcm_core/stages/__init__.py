"""One module per analysis: tables in, tables out. `pipeline` declares their order."""
