"""Each asset's one inspection interval, and the hazard that results."""
