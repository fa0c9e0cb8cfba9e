"""Each design tool takes a brief, and returns a building file with its calculation sheet."""
