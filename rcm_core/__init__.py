"""Asset planning for electric utilities. docs/python.md lists the public names."""
