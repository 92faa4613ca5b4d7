"""Place every gene in its module's disc, and the discs on one map. No random numbers are used."""

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from .._results.network import Network

_ITERATIONS = 60
#: A larger group of genes is put on a spiral, as a layout takes time in the square of its size.
_LARGEST_LAYOUT = 1200
#: Each module is drawn towards so many others, those that it has the most weight of edges with.
LINKS_PER_MODULE = 3


def place(network: Network, groups: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each gene's point, each group's (x, y, radius), and the groups' closest links."""
    p = len(network.names)
    lengths = sparse.csr_array((network.lengths, (network.first, network.second)), shape=(p, p))
    links = _links(network, groups)
    radii = np.sqrt(np.array(list(map(len, groups)), dtype=float)) + 0.4
    centres = _pack(
        _layout(
            sparse.csr_array(
                (radii[links[:, 0]] + radii[links[:, 1]], links.T), shape=(len(groups),) * 2
            )
        ),
        radii,
    )
    points = np.zeros((p, 2))
    for genes, centre, radius in zip(groups, centres, radii, strict=True):
        points[genes] = centre + (radius - 0.55) * _fill_disc(_layout(lengths[genes][:, genes]))
    return points, np.column_stack([centres, radii]), links


def _links(network: Network, groups: list[np.ndarray]) -> np.ndarray:
    labels = np.full(len(network.names), len(groups))
    for group, genes in enumerate(groups):
        labels[genes] = group
    ends = labels[network.first], labels[network.second]
    weights = sparse.coo_array((network.weights**2, ends), shape=(len(groups) + 1,) * 2).toarray()[
        :-1, :-1
    ]
    sizes = np.array(list(map(len, groups)))
    weights = (weights + weights.T) * (1 - np.eye(len(groups))) / np.sqrt(np.outer(sizes, sizes))
    best = np.argsort(-weights, axis=1, kind="stable")[:, :LINKS_PER_MODULE]
    pairs = {
        (min(a, b), max(a, b))
        for a, row in enumerate(best.tolist())
        for b in row
        if weights[a, b] > 0
    }
    return np.array(sorted(pairs), dtype=int).reshape(-1, 2)


def _layout(lengths: sparse.csr_array) -> np.ndarray:
    """Find points whose distances resemble those along the graph, by stress majorisation."""
    n = lengths.shape[0]
    if n < 3 or n > _LARGEST_LAYOUT:
        return _spiral(n)
    target = shortest_path(lengths, directed=False)
    apart = np.isinf(target)
    target[apart] = max(target[~apart].max(), 1)
    squares = target**2 - (target**2).mean(axis=0)
    variances, axes = eigh(
        -(squares - squares.mean(axis=1, keepdims=True)) / 2, subset_by_index=[n - 2, n - 1]
    )
    points = (axes * np.sqrt(np.abs(variances)))[:, ::-1] + 0.05 * target.mean() * _spiral(n)
    weights = np.divide(1, target**2, out=np.zeros((n, n)), where=target > 0)
    for _ in range(_ITERATIONS):
        pulls = weights * target / np.maximum(cdist(points, points), 1e-9)
        points = (
            weights @ points + pulls.sum(axis=1)[:, None] * points - pulls @ points
        ) / weights.sum(axis=1)[:, None]
    return points - points.mean(axis=0)


def _spiral(n: int) -> np.ndarray:
    turns = np.arange(n) * np.pi * (3 - np.sqrt(5))
    return np.sqrt((np.arange(n) + 0.5) / max(n, 1))[:, None] * np.column_stack(
        [np.cos(turns), np.sin(turns)]
    )


def _fill_disc(points: np.ndarray) -> np.ndarray:
    """Spread points over the unit disc, keeping their directions and order from the centre."""
    reach = np.maximum(np.linalg.norm(points, axis=1), 1e-9)
    even = np.sqrt((np.argsort(np.argsort(reach)) + 1) / len(points))
    points = points * ((2 * even + reach / reach.max()) / 3 / reach)[:, None]
    return (
        _separate(points, np.full(len(points), 0.72 / np.sqrt(len(points))), 15)
        if len(points) <= _LARGEST_LAYOUT
        else points
    )


def _pack(centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Draw discs together, somewhat wider than high, without overlap."""
    if len(radii) < 2:
        return np.zeros((len(radii), 2))
    spread = np.sqrt(np.sum((radii + 0.5) ** 2)) / 2 * np.array([1.35, 0.9])
    centres = _fill_disc(centres - np.median(centres, axis=0))  # an unlinked module lies far out
    centres = centres * spread / np.maximum(centres.std(axis=0), 1e-9)
    return _separate(centres, radii + 0.35, 200)


def _separate(points: np.ndarray, radii: np.ndarray, iterations: int) -> np.ndarray:
    reach = (radii[:, None] + radii) * (1 - np.eye(len(radii)))
    for _ in range(iterations):
        distances = np.maximum(cdist(points, points), 1e-9)
        pushes = np.maximum(reach - distances, 0) / distances / 2
        if pushes.max() < 1e-3:
            break
        points = points + 0.7 * (pushes.sum(axis=1)[:, None] * points - pushes @ points)
    return points
