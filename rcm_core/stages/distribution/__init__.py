"""The distribution feeders."""
