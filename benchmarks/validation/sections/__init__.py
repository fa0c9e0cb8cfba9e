"""The sections of the page, each a module beside its template."""
