"""The least added walls or column jackets that make a building meet an objective. A planning estimate."""
