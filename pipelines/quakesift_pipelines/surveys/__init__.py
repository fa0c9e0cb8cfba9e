"""These modules turn a survey's rows into checked records."""
