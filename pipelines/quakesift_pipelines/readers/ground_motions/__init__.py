"""Ground-motion records, as users have them."""
