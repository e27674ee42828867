"""From an OpenDSS model to the network tables.

`script` reads the files, `engine` gives OpenDSS the part that describes the circuit, and `process` keeps both in
a child process. `radial` then makes a tree of the circuit, and `tables` and `importing` write it down.
"""
