"""The modules of other programs. Each function gives a column of labels for each setting."""

import subprocess
import tempfile
from pathlib import Path

import pandas as pd

WGCNA = """
suppressMessages(library(WGCNA))
X <- as.matrix(read.csv("X.csv"))
power <- pickSoftThreshold(X, networkType = "signed")$powerEstimate
modules <- function(...) blockwiseModules(X, power = if (is.na(power)) 12 else power,
    networkType = "signed", numericLabels = TRUE, ...)$colors - 1
labels <- data.frame(
    "WGCNA" = modules(saveTOMs = TRUE),
    "WGCNA, small modules" = modules(loadTOM = TRUE, minModuleSize = 5, deepSplit = 4),
    check.names = FALSE)
write.csv(labels, "labels.csv", row.names = FALSE)
"""

RELEASE = """
import pandas as pd
from sklearn_shrinknet import GeneModules, __version__
labels = GeneModules().fit(pd.read_csv("X.csv").to_numpy()).labels_
pd.DataFrame({f"Version {__version__}": labels}).to_csv("labels.csv", index=False)
"""


def wgcna_labels(X: pd.DataFrame) -> pd.DataFrame:
    return _run(["Rscript", "-"], WGCNA, X)


def release_labels(python: str, X: pd.DataFrame) -> pd.DataFrame:
    # Isolated, so that it does not import this checkout through PYTHONPATH.
    return _run([str(Path(python).absolute()), "-I", "-"], RELEASE, X)


def _run(command: list[str], script: str, X: pd.DataFrame) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        X.to_csv(Path(folder, "X.csv"), index=False)
        done = subprocess.run(command, input=script, cwd=folder, text=True, capture_output=True)
        if done.returncode:
            raise RuntimeError(f"{command[0]} failed:\n{done.stderr}")
        return pd.read_csv(Path(folder, "labels.csv"))
