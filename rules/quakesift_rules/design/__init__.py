"""The figures and equations of the design tools."""
