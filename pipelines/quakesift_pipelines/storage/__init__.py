"""These modules keep the output folder: its runs, their DuckDB files, and the uploads."""
