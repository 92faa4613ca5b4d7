"""One result of each kind, with all that its page can show, for the tests that share them."""

from functools import cache

import numpy as np
import pandas as pd

from sklearn_shrinknet import DifferentialGraph, GeneModules, ShrinkNetGraph, io
from sklearn_shrinknet.model_selection import EdgeReliability, replicate
from sklearn_shrinknet.preprocessing import prepare_expression
from tests.samples import named, rewired

#: Names that a spreadsheet would run or misread, and that XML would take for markup.
AWKWARD = ["=1+1", " @SUM(A1)", "'quoted", '"a" </text>&<b>', "-7/../x"]
#: Of the genes in the four programmes of `expression`.
SIZES = (18, 8, 6, 5)


def expression(n_samples, seed):
    """Four programmes, of which the first two are akin, and thirty genes that follow none."""
    random = np.random.default_rng(seed)
    factors = random.standard_normal((n_samples, len(SIZES)))
    factors[:, 1] = 0.7 * factors[:, 0] + 0.7 * factors[:, 1]
    X = np.hstack([factors.repeat(SIZES, axis=1), np.zeros((n_samples, 30))])
    X = named(X + 0.45 * random.standard_normal(X.shape) + 8)
    return X.set_axis([*AWKWARD, *X.columns[len(AWKWARD) :]], axis=1), factors


@cache
def network():
    """The last programme, g32 to g36, rests on the samples s3 and s4. Two genes are dropped."""
    X, factors = expression(60, seed=0)
    X.loc[["s3", "s4"], "g32":"g36"] += 15
    raw = X.assign(gappy=[np.nan, *range(59)], rare=[1.0, *[0.0] * 59])
    X = prepare_expression(raw, missing="drop-genes", min_detected=5)
    noise = np.random.default_rng(1).standard_normal((60, 2))
    traits = {
        "age": 50 + 9 * noise[:, 0],
        "weight": 30 - 4 * factors[:, 2] + 1.5 * factors[:, 0] + noise[:, 1],
        "=status": np.where(factors[:, 0] > 0, "ill", "well"),
    }
    graph = EdgeReliability(ShrinkNetGraph(error_level=0.5), n_splits=1)
    return GeneModules(graph).fit(X), X, pd.DataFrame(traits, X.index)


@cache
def comparison():
    """The groups are named as signs. Edges and a module change, and g1 and g12 have more zeros."""
    X, y = rewired()
    random = np.random.default_rng(0)
    factor = random.standard_normal((len(y), 1)) * (y == "a")[:, None]
    X = named(np.hstack([X, 8 + 1.5 * factor + random.standard_normal((len(y), 10))]))
    X["g11"] += 0.9 * (y == "b") * (X["g2"] - 8)
    X["g3"] = np.exp(X["g3"] - 8)  # so that its correlations differ from those of its ranks
    for gene in ("g1", "g12"):
        X.loc[(y == "b") & (X[gene] < 8.3), gene] = 0
    y = np.where(y == "a", "negative", "positive")
    return DifferentialGraph(n_permutations=199).fit(X, y), X, y


@cache
def replication():
    """The second programme is much weaker, the third is gone, and g10 and g40 are missing."""
    X, _ = expression(80, seed=2)
    random = np.random.default_rng(3)
    X.loc[:, "g18":"g25"] += 1.3 * random.standard_normal((80, 8))
    X.loc[:, "g26":"g31"] = 8 + random.standard_normal((80, 6))
    X.iloc[0, 10] = np.nan
    X = prepare_expression(X.drop(columns="g40"), missing="drop-genes")
    return replicate(network()[0], X), X


def write_network(folder):
    fitted, X, traits = network()
    gene_sets = {f"Set {number}": X.columns[number : number + 6] for number in range(13)}
    options = {"traits": traits, "gene_sets": gene_sets, "title": "A <cohort>/1"}
    io.write_results(fitted, folder, X, figure_formats=[], **options)


def write_comparison(folder):
    test, X, y = comparison()
    io.write_results(test, folder, X, y, figure_formats=[])


def write_replication(folder):
    found, X = replication()
    io.write_results(found, folder, X)


EXAMPLES = {
    "network": write_network,
    "comparison": write_comparison,
    "replication": write_replication,
}
#: Every kind of view that each page has.
VIEWS = {
    "network": "edges family/0 module/0 gene/0 traits samples samples/3 search/text=g1 methods",
    "comparison": "module/0 gene/2 edge/0",
    "replication": "edges module/0 gene/0 missing",
}


def module_with(gene):
    fitted, X, _ = network()
    return int(fitted.labels_[X.columns.get_loc(gene)])
