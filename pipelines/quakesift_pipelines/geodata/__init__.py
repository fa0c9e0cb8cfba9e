"""Layers of hazard, ground, districts and footprints, and what they give each building."""
