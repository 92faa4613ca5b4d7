"""Cross-validate a classifier of breast tumours whose genes are adjusted for a covariate.

ER status is predicted from the eigengenes of modules, adjusted for ESR1, the gene of the receptor.
The folder holds ``tcga_brca.csv.gz``, with samples in rows, and ``tcga_brca_samples.csv``.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import sklearn
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import Pipeline, make_pipeline

from sklearn_shrinknet import GeneModules
from sklearn_shrinknet.preprocessing import CovariateRemover

from .reporting import markdown, publish

COVARIATE = "ESR1"


def classifier(*steps: Any) -> Pipeline:
    return make_pipeline(*steps, GeneModules(), LogisticRegression())


def by_hand(genes: pd.DataFrame, covariate: pd.DataFrame, y: pd.Series, folds: Any) -> np.ndarray:
    """Adjust both parts of each fold by the training part's regression."""
    scores = []
    for train, test in folds.split(genes, y):
        regression = LinearRegression().fit(covariate.iloc[train], genes.iloc[train])
        adjusted = genes - regression.predict(covariate)
        fitted = classifier().fit(adjusted.iloc[train], y.iloc[train])
        scores.append(roc_auc_score(y.iloc[test], fitted.decision_function(adjusted.iloc[test])))
    return np.array(scores)


def adjusted_aucs(folder: Path, top: int = 300, n_folds: int = 5) -> pd.DataFrame:
    """Return the mean AUC of each way to adjust, and its largest difference in any fold."""
    data = pd.read_csv(folder / "tcga_brca.csv.gz", index_col=0)
    status = pd.read_csv(folder / "tcga_brca_samples.csv", index_col=0)["ER"]
    status = status[status.isin(["positive", "negative"])]
    data = data.loc[status.index]
    y = status == "positive"
    covariate = data[[COVARIATE]]
    genes = data[data.drop(columns=COVARIATE).var().nlargest(top).index]

    folds = StratifiedKFold(n_folds, shuffle=True, random_state=0)
    options = {"cv": folds, "scoring": "roc_auc", "error_score": "raise"}
    with warnings.catch_warnings(action="ignore"):
        scores = {"a loop by hand": by_hand(genes, covariate, y, folds)}
        pipeline = classifier(CovariateRemover(COVARIATE))
        scores["CovariateRemover"] = cross_val_score(pipeline, genes.join(covariate), y, **options)
        with sklearn.config_context(enable_metadata_routing=True):
            routed = cross_val_score(
                classifier(), genes, y, params={"covariates": covariate}, **options
            )
    scores["metadata routing (warns)"] = routed
    by_fold = pd.DataFrame(scores)
    differences = by_fold.sub(by_fold["a loop by hand"], axis=0).abs()
    table = {"AUC": by_fold.mean(), "largest difference from the loop": differences.max()}
    return pd.DataFrame(table).rename_axis("adjusted by")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--top", type=int, default=300)
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--out", type=Path, default=Path("results/cross_validation"))
    options = parser.parse_args(arguments)

    table = adjusted_aucs(options.folder, options.top, options.folds)
    title = f"ER status from modules, adjusted for {COVARIATE}"
    publish(options.out / "covariates.md", {title: markdown(table)})


if __name__ == "__main__":
    main()
