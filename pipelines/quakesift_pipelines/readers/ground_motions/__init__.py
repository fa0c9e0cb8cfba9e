"""These modules read ground-motion records, as users have them."""
