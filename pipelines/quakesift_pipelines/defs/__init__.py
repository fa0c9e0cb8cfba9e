"""These modules present the stages to Dagster. No others import it."""
