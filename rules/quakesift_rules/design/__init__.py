"""This package holds the parameters and equations of the design tools."""
