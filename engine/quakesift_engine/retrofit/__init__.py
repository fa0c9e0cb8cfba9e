"""This package sizes the work that would strengthen a building, as a planning estimate."""
