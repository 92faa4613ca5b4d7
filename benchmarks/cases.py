"""Load a real cohort that a benchmark's argument describes, as ``FILE[,OPTION]...``.

The file has its samples in rows. Genes with over a tenth of their values missing are dropped,
and other gaps get the gene's median. The options are:

counts                      the values are raw counts
log                         take logarithms
top=N                       keep the N most variable genes
every=N                     keep every Nth sample
only=SHEET:COLUMN:VALUE     keep the samples that have this value in a sample sheet
subjects=SHEET:COLUMN       the samples' subjects
"""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sklearn_shrinknet import io
from sklearn_shrinknet.preprocessing import prepare_expression


@dataclass(frozen=True)
class Case:
    path: Path
    options: dict[str, str]

    @classmethod
    def parse(cls, text: str) -> "Case":
        path, *words = text.split(",")
        options = {}
        for word in words:
            name, _, value = word.partition("=")
            options[name] = value
        return cls(Path(path), options)

    @property
    def name(self) -> str:
        return self.path.name.split(".")[0]

    def values(self, top: int | None = None, among: Collection[str] | None = None) -> pd.DataFrame:
        """Return the prepared values, of the ``top`` genes ``among`` those given."""
        X = pd.read_csv(self.path, index_col=0, low_memory=False).select_dtypes("number")
        X.index = X.index.astype(str)
        X = X.iloc[:: int(self.options.get("every", 1))]
        if "only" in self.options:
            sheet, column, value = self.options["only"].split(":")
            X = X[io.read_sample_sheet(sheet, X, as_text=True)[column] == value]
        if "log" in self.options:
            X = np.log(X)
        X = X.loc[:, X.isna().mean() <= 0.1]
        return prepare_expression(
            X,
            counts="counts" in self.options,
            gene_list=None if among is None else X.columns.intersection(list(among)),
            missing="median",
            top=int(self.options["top"]) if "top" in self.options else top,
        )

    def subjects(self, X: pd.DataFrame) -> pd.Series | None:
        if "subjects" not in self.options:
            return None
        sheet, column = self.options["subjects"].split(":")
        return io.read_sample_sheet(sheet, X, as_text=True)[column]
