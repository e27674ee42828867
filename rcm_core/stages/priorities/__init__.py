"""The ranked priorities, with one action and one reason for each asset."""
