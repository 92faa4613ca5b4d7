"""The bundled blood cells."""

import csv
import gzip
from importlib.resources import files

import numpy as np
from sklearn.utils import Bunch

from .._extras import require

_DESCRIPTION = """\
700 peripheral blood mononuclear cells × the 60 most variable genes, log-normalised.

The data are from 10x Genomics: Zheng et al. (2017), Massively parallel digital
transcriptional profiling of single cells, Nature Communications 8:14049. Values and
cell labels are those of scanpy's pbmc68k_reduced (BSD-3-Clause).
"""


def load_pbmc(as_frame: bool = False) -> Bunch:
    """Load 700 blood cells × 60 genes (Zheng et al. 2017, through scanpy).

    Parameters
    ----------
    as_frame : bool, default=False
        Return ``data`` as a pandas frame and ``cell_type`` as a series, so that a
        fit names the genes.

    Returns
    -------
    bunch : Bunch
        ``data`` of shape (700, 60), log-normalised; ``feature_names``; ``cell_type``
        of shape (700,); and ``DESCR``, with the source.

    Examples
    --------
    >>> from sklearn_shrinknet.datasets import load_pbmc
    >>> load_pbmc().data.shape
    (700, 60)
    """
    file = files(__package__) / "pbmc.csv.gz"
    text = gzip.decompress(file.read_bytes()).decode()
    header, *rows = csv.reader(text.splitlines())
    table = np.array(rows, dtype=object)
    names = np.array(header[2:], dtype=object)
    cell_type = table[:, 1]
    data = table[:, 2:].astype(float)
    if as_frame:
        pd = require("pandas", "tables")
        cells = pd.Index(table[:, 0], name=header[0])
        data = pd.DataFrame(data, index=cells, columns=names)
        cell_type = pd.Series(cell_type, index=cells, name=header[1], dtype="category")
    return Bunch(data=data, feature_names=names, cell_type=cell_type, DESCR=_DESCRIPTION)
