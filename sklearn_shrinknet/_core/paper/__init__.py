"""The method as published, with one module for each section of the paper.

Leday, de Gunst, Kpogbezan, van der Vaart, van Wieringen and van de Wiel (2017). Gene network
reconstruction using global-local shrinkage priors. Annals of Applied Statistics 11(1).
The numbers are those of the preprint.

=======  ==================================  ===============================================
Section  In the paper                        Here
=======  ==================================  ===============================================
2.1      (2.1), the model and its priors     `model`
2.2      (2.6), the variational densities    `variational.Posterior`
         Algorithm 1, the start              `variational.initialise`
         Algorithm 1, the updates            `variational.update`
         Algorithm 1, the stopping rule      `variational.has_converged`
         (2.7), the lower bound              `variational.lower_bound`
2.3      Algorithm 2, the variational EM     `empirical_bayes.variational_em`
         (2.9), the exact M-step             `empirical_bayes.exact_m_step`
         (2.10), the approximate M-step      `empirical_bayes.approximate_m_step`
2.4.1    (2.11), κ                           `edge_ordering.kappa`
         κ̄, which orders the edges           `edge_ordering.edge_scores`
2.4.2    (2.12), the Bayes factor            `bayes_factors.log_bayes_factor`
2.4.3    The default prior G(1/2, n/2)       `bayes_factors.default_prior`
         (2.7) under that prior              `bayes_factors`, the three terms of f
2.4.4    The max Bayes factor                `local_fdr.max_log_bayes_factor`
         (2.13), (2.14), null probability    `local_fdr.null_probability`
         (2.15), the threshold γ             `local_fdr.log_threshold`
         (2.16), the estimate of p₀          `local_fdr.estimate_null_proportion`
2.4.5    Forward selection, steps 1 to 5     `forward_selection.forward_selection`
         Its stopping criteria               `forward_selection.apply_stopping_criteria`
         r_max                               `forward_selection.default_max_rank`
=======  ==================================  ===============================================

Equations (2.2) to (2.5) and (2.8) are steps of the derivation, and are not evaluated. The loop of
Algorithm 1 is that of Algorithm 2 without its M-step.

Every fit runs these functions. They leave the linear algebra to the sibling package `fast`.
tests/literal.py has the whole method with dense matrices, and the tests compare the two.
"""
