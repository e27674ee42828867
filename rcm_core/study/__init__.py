"""Settings, the declaration of each input table, reading and checking."""
