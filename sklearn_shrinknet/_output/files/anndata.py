"""Store results where scanpy's users look for them."""

from typing import Any

import numpy as np
from scipy import sparse

from ... import __version__
from ..._input.table import is_anndata, spelt
from ..._messages import counted, first_few
from ..._results.comparison import ComparisonView
from ..._results.network import NetworkView
from ..._results.views import Result, view_of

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
    have them, ``KEY_strength``, ``KEY_noise_probability`` and ``KEY_q_value``. A pair without an
    edge has no entry, so do not read its 0 as a probability. ``var`` gets ``KEY_fitted``, and
    ``KEY_degree``, ``KEY_module``, ``KEY_membership`` and ``KEY_family``, or ``KEY_p_value`` and
    ``KEY_q_value``. ``uns[KEY]`` gets the parameters and the hubs.

    Parameters
    ----------
    graph : fitted graph estimator, GeneModules or DifferentialGraph
        What to store, alone or at the end of a pipeline.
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
    view = view_of(graph)
    edges = view.edges
    places = _places(view.genes, adata)
    _remove(adata, key)

    rows = places[np.append(edges.first, edges.second)]
    columns = places[np.append(edges.second, edges.first)]
    for name, values in _matrices(view).items():
        entries = (np.tile(values, 2), (rows, columns))
        matrix = sparse.csr_matrix(entries, shape=(adata.n_vars, adata.n_vars))
        adata.varp[f"{key}_{name}".replace("/", "_")] = matrix

    of_genes = {"fitted": np.ones(len(places), dtype=bool)} | view.gene_table()
    for name, absent in _ABSENT.items():
        if name in of_genes:
            filled = np.full(adata.n_vars, absent, dtype=of_genes[name].dtype)
            filled[places] = of_genes[name]
            adata.var[f"{key}_{name}"] = filled

    about: dict[str, Any] = {
        "estimator": view.estimator.name,
        "version": __version__,
        "params": _plain_parameters(view.estimator.parameters),
    }
    if view.kind == "comparison":
        about["p_value"] = view.p_value
        about["groups"] = [str(label) for label in view.groups]
    elif view.modules is not None:
        hubs = [genes[0] for genes in view.modules.members]
        about["hubs"] = adata.var_names[places[hubs]].to_numpy(object)
    adata.uns[key] = about
    return adata


def _matrices(view: NetworkView | ComparisonView) -> dict[str, np.ndarray]:
    """Name the matrices of ``varp``, each with its values at the edges."""
    names = view.partial_columns if view.kind == "comparison" else _EDGE_COLUMNS
    matrices = {"connectivities": view.edges.weights}
    for name in names:
        if name in view.edges.table:
            matrices[name] = view.edges.table[name]
    return matrices


def _plain_parameters(parameters: dict[str, Any]) -> dict[str, Any]:
    """Return the parameters that an h5ad file can hold."""
    plain = (bool, int, float, str)
    return {name: value for name, value in parameters.items() if isinstance(value, plain)}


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
