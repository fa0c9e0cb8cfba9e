"""Damage, deaths and loss under one level of shaking, and the measures that lessen them."""
