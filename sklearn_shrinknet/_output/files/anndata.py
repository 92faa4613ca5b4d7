"""Store results where scanpy's users look for them."""

from typing import Any

import numpy as np
from scipy import sparse

from ... import __version__
from ..._estimators.differential import DifferentialGraph
from ..._estimators.gene_modules import GeneModules
from ..._input.table import is_anndata, spelt
from ..._messages import counted, first_few
from ..._results.network import Network, Result, partial_columns, stored_network_of
from .network import node_columns

#: The columns of ``var``, with what a gene gets that was not fitted.
_ABSENT = {
    "fitted": False,
    "degree": 0,
    "module": -1,
    "membership": np.nan,
    "family": -1,
    "p_value": np.nan,
    "q_value": np.nan,
}
_EDGE_COLUMNS = ["sign", "partial_correlation", "strength", "noise_probability", "q_value"]


def to_anndata(graph: Result, adata: Any, *, key: str = "shrinknet") -> Any:
    """Store a network, its modules or a comparison of groups in an AnnData.

    ``varp`` gets sparse genes × genes matrices: ``KEY_connectivities``, with each edge's score
    or the size of its change, ``KEY_sign``, ``KEY_partial_correlation`` and, where the edges
    have them, ``KEY_strength``, ``KEY_noise_probability`` and ``KEY_q_value``. A pair that is no
    edge has no entry: its 0 is no probability. ``var`` gets ``KEY_fitted``, and ``KEY_degree``,
    ``KEY_module``, ``KEY_membership`` and ``KEY_family``, or ``KEY_p_value`` and ``KEY_q_value``.
    ``uns[KEY]`` gets the parameters and the hubs.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to store.
    adata : AnnData
        It is changed in place. Genes are matched by name, and it may have more of them than
        were fitted: those get no edges, module −1 and a p-value of NaN.
    key : str, default="shrinknet"
        The start of every name that is added. An earlier result with this key is replaced.

    Returns
    -------
    adata : AnnData
        The one that was given.

    Examples
    --------
    >>> import anndata
    >>> from sklearn_shrinknet import GeneModules, io
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> adata = anndata.AnnData(load_pbmc(as_frame=True).data)
    >>> io.to_anndata(GeneModules().fit(adata), adata).varp["shrinknet_connectivities"].nnz
    410
    """
    if not is_anndata(adata):
        raise TypeError(
            f"Pass the fitted estimator first, and then an AnnData; got {type(adata).__name__}."
        )
    network = stored_network_of(graph)
    places = _places(network.names, adata)
    _remove(adata, key)

    rows = places[np.append(network.first, network.second)]
    columns = places[np.append(network.second, network.first)]
    for name, values in _matrices(graph, network).items():
        entries = (np.tile(values, 2), (rows, columns))
        matrix = sparse.csr_matrix(entries, shape=(adata.n_vars, adata.n_vars))
        adata.varp[f"{key}_{name}".replace("/", "_")] = matrix

    of_genes = {"fitted": np.ones(len(places), dtype=bool)} | node_columns(graph)
    for name, absent in _ABSENT.items():
        if name in of_genes:
            filled = np.full(adata.n_vars, absent, dtype=of_genes[name].dtype)
            filled[places] = of_genes[name]
            adata.var[f"{key}_{name}"] = filled

    about = {"estimator": type(graph).__name__, "version": __version__, "params": _params(graph)}
    if isinstance(graph, GeneModules):
        hubs = [genes[0] for genes in network.members]
        about["hubs"] = adata.var_names[places[hubs]].to_numpy(object)
    if isinstance(graph, DifferentialGraph):
        about["p_value"] = graph.p_value_
        about["groups"] = [str(label) for label in graph.classes_]
    adata.uns[key] = about
    return adata


def _matrices(graph: Result, network: Network) -> dict[str, np.ndarray]:
    """Name the matrices of ``varp``, each with its values at the edges."""
    names = partial_columns(graph) if isinstance(graph, DifferentialGraph) else _EDGE_COLUMNS
    matrices = {"connectivities": network.weights}
    for name in names:
        if name in network.edges:
            matrices[name] = network.edges[name]
    return matrices


def _params(graph: Result) -> Any:
    """Return the parameters that an h5ad file can hold."""
    plain = (bool, int, float, str)
    return {name: value for name, value in graph.get_params().items() if isinstance(value, plain)}


def _places(names: np.ndarray, adata: Any) -> np.ndarray:
    if not adata.var_names.is_unique:
        raise ValueError(
            "This AnnData has repeated gene names. Call adata.var_names_make_unique() before "
            "fitting."
        )
    if np.array_equal(names, np.arange(adata.n_vars)):  # fitted to adata.X, without the names
        return names
    places = adata.var_names.get_indexer(list(map(spelt, names.tolist())))
    if (places < 0).any():
        raise ValueError(
            f"This AnnData lacks {counted(int((places < 0).sum()), 'fitted gene')}: "
            f"{first_few(names[places < 0])}. Give the one that was fitted, or one with the same "
            "names in var_names."
        )
    return places


def _remove(adata: Any, key: str) -> None:
    """Remove an earlier result, which may have had columns and matrices that this one lacks."""
    own = [f"{key}_{name}" for name in _EDGE_COLUMNS]
    for name in list(adata.varp):
        if name in own or name.startswith(f"{key}_partial_correlation"):
            del adata.varp[name]
    adata.var = adata.var.drop(columns=[f"{key}_{name}" for name in _ABSENT], errors="ignore")
