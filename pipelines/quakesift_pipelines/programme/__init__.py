"""These modules price each retrofit and choose those that a budget should buy."""
