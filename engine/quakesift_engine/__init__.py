"""The engine analyses one building, and uses neither files nor Dagster. Units are kN, m, t and s."""
