"""Each screening method is a pure function over polars, kept beside its versioned TOML file."""
