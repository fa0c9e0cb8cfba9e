"""This package runs nonlinear time histories and incremental dynamic analyses."""
