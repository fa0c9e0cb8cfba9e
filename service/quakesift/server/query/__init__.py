"""These modules answer questions about a published run."""
