"""Remember how much of every gene a gene's latest models explain."""

import numpy as np

#: A share is kept in so many steps, rounded up.
_STEPS = 2**16 - 1
_NO_MODEL = -2


class ExplainedShares:
    """Each gene has ``n_slots`` rows, which its models take in turn.

    With a second slot, a gene that loses an edge as a rule still has the model before it.
    """

    def __init__(self, n_genes: int, n_slots: int) -> None:
        self._n_slots = n_slots
        self._steps = np.empty((n_slots, n_genes, n_genes), np.uint16)
        self._sizes = np.full((n_slots, n_genes), _NO_MODEL)  # of the models in the slots

    def has(self, genes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        if not self._n_slots:
            return np.zeros(len(genes), dtype=bool)
        return self._sizes[sizes % self._n_slots, genes] == sizes

    def read(self, genes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        return self._steps[sizes % self._n_slots, genes] * np.float32(1 / _STEPS)

    def write(self, genes: np.ndarray, sizes: np.ndarray, shares: np.ndarray) -> None:
        if not self._n_slots:
            return
        steps = shares * _STEPS
        steps += 1
        slots = sizes % self._n_slots
        self._steps[slots, genes] = steps.clip(0, _STEPS, out=steps)  # quicker than np.minimum
        self._sizes[slots, genes] = sizes

    def forget(self, genes: list[int], degrees: np.ndarray) -> None:
        """Drop the models that are larger than the genes' ``degrees``."""
        sizes = self._sizes[:, genes]
        self._sizes[:, genes] = np.where(sizes > degrees, _NO_MODEL, sizes)
