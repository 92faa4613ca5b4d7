"""One reader for each format of expression file.

`detection` chooses among them. A table of cells becomes a `RawTable`, which ``_tables`` then
parses and interprets in the same way for every format.
"""
