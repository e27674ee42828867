"""The health index: from findings and oil tests to the scores that the failure models read."""
