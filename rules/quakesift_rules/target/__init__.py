"""The roof displacement that an earthquake asks of a building, from its capacity curve."""
