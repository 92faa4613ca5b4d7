"""The paper's simulated networks."""

import numpy as np
from scipy.linalg import solve_triangular
from sklearn.utils import Bunch, check_random_state
from sklearn.utils.random import sample_without_replacement

from .._core.pairs import adjacency, count_pairs
from .._input.memory import check_memory
from .._input.parameters import POSITIVE_INTEGER, Range, check_parameter
from ._gwishart import draw_by_gibbs, draw_decomposable

_DEGREES_OF_FREEDOM = 4
_BAND_WIDTH = 4
_RANDOM_EDGES_PER_GENE = 4.75
_RANDOM_DENSITY = 475 / 4950


def make_graph_data(
    n_samples: int = 100,
    n_features: int = 100,
    structure: str = "band",
    *,
    random_state: int | np.random.RandomState | None = None,
) -> Bunch:
    """Simulate Gaussian data with a known network, as in Leday et al. (2017).

    The precision matrix is a G-Wishart draw with 4 degrees of freedom and identity
    scale. The draw is exact for the first three structures. For ``"random"`` it comes
    from a Gibbs sampler, whose time grows with the cube of ``n_features``.

    Parameters
    ----------
    n_samples : int, default=100
        Number of samples. For one seed, the network does not depend on it.
    n_features : int, default=100
        Number of genes.
    structure : {"band", "cluster", "hub", "random"}, default="band"
        ``"band"`` links genes at most 4 apart. ``"cluster"`` and ``"hub"`` put 60% of
        the genes in blocks of 10 and the rest in blocks of 5; a block is a clique, or
        a star around its first gene. ``"random"`` has 475 edges at 100 genes; it keeps
        that density below 100 genes, and that mean degree above.
    random_state : int, RandomState or None, default=None
        Seed.

    Returns
    -------
    bunch : Bunch
        ``data`` of shape (n_samples, n_features); ``support``, the boolean adjacency
        matrix; and ``precision``.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import make_graph_data
    >>> simulated = make_graph_data(50, 100, structure="hub", random_state=0)
    >>> simulated.data.shape, int(simulated.support.sum()) // 2
    ((50, 100), 86)
    """
    check_parameter("n_samples", n_samples, POSITIVE_INTEGER)
    check_parameter("n_features", n_features, Range(2, integer=True))
    check_parameter("structure", structure, "band", "cluster", "hub", "random")
    check_memory(n_samples, n_features, 25)
    random = check_random_state(random_state)
    support = _make_graph(n_features, structure, random)
    draw = draw_by_gibbs if structure == "random" else draw_decomposable
    precision = draw(support, _DEGREES_OF_FREEDOM, random)
    noise = random.standard_normal((n_samples, n_features))
    data = solve_triangular(np.linalg.cholesky(precision).T, noise.T).T
    return Bunch(data=np.ascontiguousarray(data), support=support, precision=precision)


def _make_graph(p: int, structure: str, random: np.random.RandomState) -> np.ndarray:
    if structure == "random":
        pairs = count_pairs(p)
        count = max(1, round(min(_RANDOM_DENSITY * pairs, _RANDOM_EDGES_PER_GENE * p)))
        chosen = sample_without_replacement(pairs, count, random_state=random)
        starts = np.arange(p).cumsum()  # pairs that come before gene i + 1's
        later = np.searchsorted(starts, chosen, side="right")
        return adjacency(later, chosen - starts[later - 1], p)
    genes = np.arange(p)
    if structure == "band":
        earliest = genes - _BAND_WIDTH
    else:
        earliest = genes - genes % np.where(genes < 10 * round(0.06 * p), 10, 5)
    linked = genes == earliest[:, None] if structure == "hub" else genes >= earliest[:, None]
    lower = np.tril(linked, -1)
    return lower | lower.T
