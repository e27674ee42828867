"""The health index, and the diagnosis of oil tests."""

GASES = ("h2", "ch4", "c2h6", "c2h4", "c2h2", "co", "co2")
