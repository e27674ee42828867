"""What each asset's failure costs."""
