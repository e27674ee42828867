"""What could change a decision, ranked by the money at stake."""
