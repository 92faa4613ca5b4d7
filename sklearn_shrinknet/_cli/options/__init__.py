"""The groups of options, with their help."""
