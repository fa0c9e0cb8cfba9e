"""Incremental dynamic analysis in a run."""
