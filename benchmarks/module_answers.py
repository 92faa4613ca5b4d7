"""Whether a fit answers a biologist's questions: of a gene's programme, and of traits."""

import numpy as np
import pandas as pd

from sklearn_shrinknet import GeneModules

N_CORRELATES = 50
N_SHUFFLES = 100


def programme(modules: GeneModules, X: pd.DataFrame, gene: str) -> str:
    """Say how far the gene's best correlates are scattered."""
    correlations = X.drop(columns=gene).corrwith(X[gene])
    best = X.columns.isin(correlations.nlargest(N_CORRELATES).index)
    labels = modules.labels_[best]
    labels = labels[labels >= 0]
    in_two = np.sort(np.bincount(modules.families_[labels]))[-2:].sum()
    return (
        f"Of the {best.sum()} best correlates of {gene}, {len(labels)} lie in "
        f"{len(set(labels))} modules, and {in_two} in two families."
    )


def traits(modules: GeneModules, X: pd.DataFrame, sheet: pd.DataFrame) -> str:
    """Give each trait's closest module, and count false findings with the samples shuffled."""
    sheet = sheet.loc[X.index]
    table = modules.associate(X, sheet)
    closest = table["effect"].abs().groupby(table["trait"]).max().nlargest(5)
    random = np.random.default_rng(0)
    n_false = 0
    for _ in range(N_SHUFFLES):
        shuffled = sheet.iloc[random.permutation(len(sheet))].set_axis(X.index)
        n_false += modules.associate(X, shuffled)["q_value"].min() <= 0.1
    listed = ", ".join(f"{trait} {effect:.2f}" for trait, effect in closest.items())
    return (
        f"The largest effects: {listed}. Shuffled traits give a q-value of 0.1 or less in "
        f"{n_false} of {N_SHUFFLES} tries."
    )
