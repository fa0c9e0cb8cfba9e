"""Scores from a look from the pavement."""
