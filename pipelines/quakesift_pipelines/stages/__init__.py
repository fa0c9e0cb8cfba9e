"""Each module here is one step of a run, from tables to tables."""
