"""Numbers and lists as the reader should see them."""
