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
    factor = np.linalg.cholesky(precision)
    data = solve_triangular(factor.T, noise.T).T
    return Bunch(data=np.ascontiguousarray(data), support=support, precision=precision)


def _make_graph(n_genes: int, structure: str, random: np.random.RandomState) -> np.ndarray:
    if structure == "random":
        return _random_graph(n_genes, random)
    # A row marks the earlier genes that its own gene is linked to.
    genes = np.arange(n_genes)
    if structure == "band":
        linked = genes >= genes[:, None] - _BAND_WIDTH
    elif structure == "cluster":
        linked = genes >= _block_starts(n_genes)[:, None]
    else:
        linked = genes == _block_starts(n_genes)[:, None]
    lower = np.tril(linked, -1)
    return lower | lower.T


def _block_starts(n_genes: int) -> np.ndarray:
    """Return the first gene of each gene's block. 60% are in blocks of 10, and the rest of 5."""
    genes = np.arange(n_genes)
    n_large_blocks = round(0.06 * n_genes)
    block_sizes = np.where(genes < 10 * n_large_blocks, 10, 5)
    return genes - genes % block_sizes


def _random_graph(n_genes: int, random: np.random.RandomState) -> np.ndarray:
    n_pairs = count_pairs(n_genes)
    wanted = min(_RANDOM_DENSITY * n_pairs, _RANDOM_EDGES_PER_GENE * n_genes)
    n_edges = max(1, round(wanted))
    chosen = sample_without_replacement(n_pairs, n_edges, random_state=random)
    # The pairs are numbered row by row, below the diagonal.
    row_ends = np.arange(n_genes).cumsum()
    later = np.searchsorted(row_ends, chosen, side="right")
    earlier = chosen - row_ends[later - 1]
    return adjacency(later, earlier, n_genes)
