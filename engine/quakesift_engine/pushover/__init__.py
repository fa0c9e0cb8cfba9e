"""The nonlinear static procedure: `model` is pushed by `push`, and `assessment` reads the result."""
