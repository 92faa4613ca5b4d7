"""Time fits in turn in this process, and take each one's peak memory in a new one."""

import logging
import multiprocessing
import re
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import zscore
from sklearn.covariance import GraphicalLassoCV
from threadpoolctl import threadpool_limits

from sklearn_shrinknet import ShrinkNetGraph


def _shrinknet(X: np.ndarray, **options: Any) -> float:
    options.setdefault("store_precision", False)
    graph = ShrinkNetGraph(**options).fit(X)
    return len(graph.edges_["score"])


def _with_prior(X: np.ndarray) -> float:
    """Five known neighbours per gene: a ring of four, and the gene opposite."""
    p = X.shape[1]
    pairs = []
    for gene in range(p):
        for step in (1, 2, p // 2):
            pairs.append((gene, (gene + step) % p))
    return _shrinknet(X, prior_network=pairs)


def _graphical_lasso(X: np.ndarray) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it rarely converges at every penalty
        lasso = GraphicalLassoCV().fit(zscore(X))
    return np.count_nonzero(np.triu(lasso.precision_, 1))


def _correlations(X: np.ndarray) -> float:
    np.corrcoef(X, rowvar=False)
    return np.nan


#: Each returns its number of edges.
FITS = {
    "ShrinkNet": _shrinknet,
    "ShrinkNet, with precision": lambda X: _shrinknet(X, store_precision=True),
    "ShrinkNet, fdr": lambda X: _shrinknet(X, selection="fdr"),
    "ShrinkNet, with a prior": _with_prior,
    "GraphicalLassoCV": _graphical_lasso,
    "np.corrcoef": _correlations,
}


def measure(
    cases: dict[Any, tuple[str, np.ndarray, dict]],
    repeats: int,
    *,
    memory: bool = False,
    blas_threads: int | None = None,
) -> pd.DataFrame:
    """Return each case's median times. Cases take turns, so drift touches them alike."""
    runs = {key: [] for key in cases}
    with threadpool_limits(blas_threads):
        for _ in range(repeats):
            for key, case in cases.items():
                run = _timed(*case)
                # A quick fit is run again: the first pays for cold caches and fresh pages.
                if run["seconds"] <= 4:
                    run = _timed(*case)
                runs[key].append(run)
    medians = {key: pd.DataFrame(rows).median() for key, rows in runs.items()}
    table = pd.DataFrame(medians).T
    if memory:
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
            peaks = [pool.submit(_peak_gigabytes, *case) for case in cases.values()]
            table["peak GB"] = [peak.result() for peak in peaks]
    if table.index.nlevels == 1:
        table = table.rename_axis("fit")
    return table


class _StageTimes(logging.Handler):
    """Collect the seconds that the package logs for each stage of a fit."""

    def __init__(self) -> None:
        super().__init__()
        self.seconds: dict[str, float] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self.seconds[record.stage] = record.seconds


def _timed(name: str, X: np.ndarray, options: dict) -> dict[str, float]:
    stages = _StageTimes()
    logger = logging.getLogger("sklearn_shrinknet")
    logger.setLevel(logging.DEBUG)
    logger.addHandler(stages)
    try:
        start = time.perf_counter()
        edges = FITS[name](X, **options)
        seconds = time.perf_counter() - start
    finally:
        logger.removeHandler(stages)
    return {**stages.seconds, "seconds": seconds, "edges": edges}


def _peak_gigabytes(name: str, X: np.ndarray, options: dict) -> float:
    """Return the whole process's peak, on Linux. ``ru_maxrss`` would count the parent's."""
    status = Path("/proc/self/status")
    if not status.exists():
        return np.nan
    FITS[name](X, **options)
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text())
    kibibytes = int(peak[1])
    return kibibytes * 1024 / 1e9
