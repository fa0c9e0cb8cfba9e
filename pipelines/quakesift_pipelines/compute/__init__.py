"""These modules send analyses to worker processes or a cluster, and cache what comes back."""
