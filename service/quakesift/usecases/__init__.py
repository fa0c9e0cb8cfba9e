"""Each module here does what one command asks, and returns data."""
