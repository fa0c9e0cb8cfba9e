"""Chooses the retrofits that avert the most deaths within a budget."""
