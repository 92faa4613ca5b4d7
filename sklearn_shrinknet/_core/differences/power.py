"""How large a change groups of a given size can show."""

import numpy as np
from scipy.special import ndtri

_POWER = 0.8


def detectable_change(
    sizes: list[int], n_edges: int, n_genes: int, level: float, design_effect: float
) -> float:
    """Return the partial correlation whose loss, as the only change, is found with `_POWER`.

    That is between the two largest groups, among a pooled graph's ``n_edges``. Shared subjects
    multiply the variance by ``design_effect``.
    """
    given = min(4 * n_edges / n_genes, min(sizes) / 3)
    error = np.sqrt(design_effect * sum(1 / (size - 3 - given) for size in sorted(sizes)[-2:]))
    return float(np.tanh(error * (ndtri(_POWER) - ndtri(level / 2 / max(n_edges, 1)))))
