"""The outage log: observed indices, major event days, and the feeder model against them."""
