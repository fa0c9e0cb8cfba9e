"""These methods find the target roof displacement of a building from its capacity curve."""
