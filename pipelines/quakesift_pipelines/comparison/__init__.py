"""These modules say what changed between two runs, and why."""
