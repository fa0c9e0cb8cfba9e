"""These modules decide who may ask the server, and for what."""
