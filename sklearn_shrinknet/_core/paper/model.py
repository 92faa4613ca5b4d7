"""Section 2.1: the Bayesian simultaneous equation model.

Equation (2.1) regresses each gene yⱼ on all the others:

    yⱼ = Σₖ yₖ βⱼₖ + εⱼ
    εⱼ ~ N(0, σⱼ² I)
    βⱼₖ ~ N(0, σⱼ² τⱼ²)
    τⱼ⁻² ~ G(a, b)
    σⱼ⁻² ~ G(c, d)

The code calls τⱼ⁻² the *local precision* and σⱼ⁻² the *noise precision*. The mean of τⱼ⁻² acts as a
ridge *penalty*, written λ (the paper uses that letter for the vector of all parameters). G(a, b)
is the *global prior*, which section 2.3 estimates; G(c, d) is fixed.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln


class Gamma(NamedTuple):
    """The gamma distribution G(shape, rate). The rate may be an array, with one per gene."""

    shape: float
    rate: Any

    def mean(self) -> Any:
        return self.shape / self.rate

    def log_normaliser(self) -> Any:
        """Return the logarithm of the density's constant factor."""
        return self.shape * np.log(self.rate) - gammaln(self.shape)


#: G(c, d), the non-informative prior of the noise precision.
NOISE_PRIOR = Gamma(shape=0.001, rate=0.001)
