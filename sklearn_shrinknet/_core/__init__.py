"""The numerics: a folder per step, plain functions on arrays.

Nothing here knows of estimators, gene names or files. docs/method.md derives the
formulas.
"""
