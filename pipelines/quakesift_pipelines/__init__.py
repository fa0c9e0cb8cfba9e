"""This package takes surveys and geodata through DuckDB to a published list and map."""
