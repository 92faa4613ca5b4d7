"""What a check of the data reports."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Finding:
    """Something in the data that would distort a network."""

    kind: str
    names: list[Any]  # the samples or genes concerned
    message: str
    #: For repeated samples: a number for each sample, which its repeats share.
    groups: np.ndarray | None = field(default=None, repr=False, compare=False)
