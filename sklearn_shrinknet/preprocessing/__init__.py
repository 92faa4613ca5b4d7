"""Prepare expression values for a network."""
