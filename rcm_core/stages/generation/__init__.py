"""Generator outage scheduling."""
