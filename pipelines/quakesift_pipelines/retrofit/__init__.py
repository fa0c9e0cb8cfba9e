"""Sizes and prices the retrofit of each flagged building, and estimates what it averts."""
