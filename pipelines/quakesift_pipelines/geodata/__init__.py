"""These modules read layers of hazard, ground, districts and footprints, and join them to buildings."""
