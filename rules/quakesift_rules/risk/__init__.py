"""These rules estimate damage, deaths and loss at one level of shaking, and define the retrofits."""
