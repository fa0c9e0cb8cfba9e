"""This package finds the smallest added walls or jackets that meet an objective, as a planning estimate."""
