"""These modules carry out runs, watch the inbox, report failures and prune old runs."""
