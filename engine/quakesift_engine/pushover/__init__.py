"""In the nonlinear static procedure, `push` loads the `model` and `assessment` reads the result."""
