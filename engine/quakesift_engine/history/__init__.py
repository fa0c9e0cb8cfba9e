"""Nonlinear time history, and incremental dynamic analysis."""
