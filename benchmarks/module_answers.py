"""Check the modules around one gene, and the tests of modules against traits."""

import numpy as np
import pandas as pd

from sklearn_shrinknet import GeneModules

N_CORRELATES = 50
N_PERMUTATIONS = 100


def programme(modules: GeneModules, X: pd.DataFrame, gene: str) -> str:
    """Count the modules and families that hold the genes most correlated with this one."""
    correlations = X.drop(columns=gene).corrwith(X[gene])
    best = X.columns.isin(correlations.nlargest(N_CORRELATES).index)
    labels = modules.labels_[best]
    labels = labels[labels >= 0]
    in_two = np.sort(np.bincount(modules.families_[labels]))[-2:].sum()
    return (
        f"Of the {best.sum()} genes most correlated with {gene}, {len(labels)} lie in "
        f"{len(set(labels))} modules, and {in_two} in two families."
    )


def traits(modules: GeneModules, X: pd.DataFrame, sheet: pd.DataFrame) -> str:
    """Give each trait's closest module, and count false findings with the samples permuted."""
    sheet = sheet.loc[X.index]
    table = modules.associate(X, sheet)
    closest = table["effect"].abs().groupby(table["trait"]).max().nlargest(5)
    random = np.random.default_rng(0)
    n_false = 0
    for _ in range(N_PERMUTATIONS):
        permuted = sheet.iloc[random.permutation(len(sheet))].set_axis(X.index)
        n_false += modules.associate(X, permuted)["q_value"].min() <= 0.1
    listed = ", ".join(f"{trait} {effect:.2f}" for trait, effect in closest.items())
    return (
        f"The largest effects: {listed}. Permuted traits give a q-value of 0.1 or less in "
        f"{n_false} of {N_PERMUTATIONS} permutations."
    )
