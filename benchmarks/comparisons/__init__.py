"""Published values, and how ours are computed beside them. The tests and docs/validation.md share these."""
