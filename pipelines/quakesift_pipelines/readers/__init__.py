"""These modules read files of any format as tables of text, and then as typed columns."""
