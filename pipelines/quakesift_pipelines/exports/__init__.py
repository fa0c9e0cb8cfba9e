"""These modules write frames as CSV, Excel and GIS files, and as a map."""
