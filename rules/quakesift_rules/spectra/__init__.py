"""Each module gives the elastic design spectrum and the site factors of one code."""
