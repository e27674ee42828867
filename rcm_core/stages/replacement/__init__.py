"""The best time to replace each asset."""
