"""This package declares the survey records, column contracts and warehouse tables."""
