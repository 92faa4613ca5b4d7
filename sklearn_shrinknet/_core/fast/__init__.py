"""What makes the method of `paper` quick.

Each module opens with the step of the paper that it carries out, the identity that it uses, and
what it gains. docs/performance.md says how the gains were measured.

==========================  ==================================================================
Step of the paper           Modules, from the caller down
==========================  ==================================================================
Algorithms 1 and 2          `ridge`
κ, equation (2.11)          `posterior_moments`
p₀, equation (2.16)         `null_proportion`, `nested_models`, `few_genes`, `lapack`
Selection: the next pairs   `rounds`, `candidates`, `full_scan`, `screening`
Selection: their models     `batches`, `small_models`, `cholesky_updates`
Shared                      `interpolation`, `penalty_grid`, `gram_matrices`, `memory_budget`
==========================  ==================================================================

The notation is that of `paper.bayes_factors`: a model's lower bound is the maximum of f(λ), whose
data term is g(λ). Q is the residual yᵀy − yᵀXβ*, D = Q + 2d, and m = c + n/2. A gene's *partners*
are the other genes, in the rank order of their pairs with it.
"""
