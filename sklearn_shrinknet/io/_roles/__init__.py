"""Tell a table's expression values from its names, annotations and notes."""
