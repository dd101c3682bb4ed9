"""Reading and writing the TOML model file."""
