"""These methods score a building from a street survey."""
