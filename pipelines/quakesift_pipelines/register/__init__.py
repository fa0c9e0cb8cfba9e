"""These modules turn the records of all surveys into one current row for each building."""
