"""From a table of cells to a samples × genes matrix, in the same way for every format.

`grid` parses the cells, and `flags` drops what the format's `layout` marks as controls. Then
`long` or `wide` extracts the matrix. In a wide table, `annotations` decides which rows and columns
are not expression values.
"""
