"""The numerics: plain functions on arrays, which know nothing of estimators, gene names or files.

`paper` is the method as published, and `fast` is what makes it quick. The other modules are shared
tools, or what this package adds to the paper. docs/method.md derives the formulas.
"""
