"""The whole schema of a scenario, its TOML file and its presets."""
