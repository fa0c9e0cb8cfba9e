"""Design tools. Each takes a brief, and gives a building file with its calculation sheet."""
