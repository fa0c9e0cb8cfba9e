"""Each module here holds one group of routes."""
