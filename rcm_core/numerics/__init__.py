"""Arrays, and threads to work on them."""
