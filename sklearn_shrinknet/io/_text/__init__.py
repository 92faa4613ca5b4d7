"""From bytes to text, from text to rows of cells, and from cells to numbers."""
