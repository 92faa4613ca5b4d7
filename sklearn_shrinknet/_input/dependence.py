"""Find samples that are not independent of each other."""

from collections.abc import Iterator

import numpy as np

from .._core.outliers import twin_groups
from .._messages import first_few
from .finding import Finding


def dependent_samples(
    standardised: np.ndarray, samples: np.ndarray, subjects: np.ndarray | None
) -> Iterator[Finding]:
    if subjects is not None:
        return
    groups = twin_groups(standardised)
    repeated = np.bincount(groups)[groups] > 1
    if repeated.any() and repeated.mean() >= 0.02:
        example = samples[groups == groups[repeated.argmax()]][:2]
        yield Finding(
            "repeated_samples",
            samples[repeated].tolist(),
            f"{repeated.sum():,} of the {len(samples):,} samples are nearly identical to another, "
            f"as {' and '.join(first_few([name]) for name in example)} are; only "
            f"{groups.max() + 1:,} are distinct. Repeats count as new evidence, so chance "
            "correlations become edges. Average them, and use the stricter rule: "
            "--merge-replicates --selection fdr. In Python, take this finding from "
            "check_expression(X), and fit "
            'X.groupby(finding.groups).mean() with selection="fdr".',
            groups,
        )
