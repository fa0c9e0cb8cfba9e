"""`quakesift serve` runs this HTTP API and the dashboard."""
