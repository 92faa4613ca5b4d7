"""Keep each gene's two whiteners from one of its edges to the next."""

import numpy as np

#: A row is stored in chunks of so many numbers, as far as its diagonal.
_CHUNK = 8
_CHUNK_BYTES = 2 * 8 * _CHUNK


class KeptWhiteners:
    """Two lower triangular matrices per gene, which grow by rows, in a room of ``n_bytes``.

    Degrees differ too much for a square each. All of a gene's rows with the same number of chunks
    get their room together, as they are then read twice as fast. The first chunk stays zero, to
    stand for all that is not stored.
    """

    def __init__(self, n_genes: int, n_bytes: int) -> None:
        self._chunks = np.zeros((2, 1 + n_bytes // _CHUNK_BYTES, _CHUNK))
        self._n_used = 1
        self._starts = np.zeros((n_genes, _CHUNK), dtype=np.intp)  # the first chunk of each row
        self._n_rows = np.zeros(n_genes, dtype=np.intp)  # that have their room

    def reserve(self, genes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        """Mark the genes that have room for so many rows.

        Those that lack one row get more room first, if there is enough for all of them.
        """
        while self._starts.shape[1] < sizes.max(initial=0) + _CHUNK:
            self._starts = np.hstack([self._starts, np.zeros_like(self._starts)])
        short = genes[self._n_rows[genes] + 1 == sizes]
        lengths = (self._n_rows[short] // _CHUNK + 1).repeat(_CHUNK)
        stops = self._n_used + lengths.cumsum()
        if len(short) and stops[-1] <= self._chunks.shape[1]:
            rows = self._n_rows[short, None] + np.arange(_CHUNK)
            self._starts[short[:, None], rows] = (stops - lengths).reshape(rows.shape)
            self._n_rows[short] += _CHUNK
            self._n_used = stops.item(-1)
        return sizes <= self._n_rows[genes]

    def write(self, genes: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
        """Store a row for each of ``genes``. ``values`` has the shape (2, genes, width).

        If its first axis has length 1, only the second matrix changes.
        """
        n_chunks = -(-values.shape[2] // _CHUNK)
        padded = np.zeros((len(values), len(genes), n_chunks * _CHUNK))
        padded[:, :, : values.shape[2]] = values
        chunks = np.arange(n_chunks)
        places = (self._starts[genes, rows, None] + chunks) * (chunks * _CHUNK <= rows[:, None])
        self._chunks[-len(values) :, places] = padded.reshape(len(values), *places.shape, _CHUNK)

    def read(self, genes: np.ndarray, sizes: np.ndarray, width: int) -> np.ndarray:
        """Return the shape (2, genes, width, width), with zeros past each gene's size."""
        n_chunks = -(-width // _CHUNK)
        rows, chunks = np.divmod(np.arange(width * n_chunks), n_chunks)
        places = self._starts[genes].take(rows, axis=1)
        places += chunks
        places *= np.where(chunks * _CHUNK <= rows, rows, width) < sizes[:, None]
        values = self._chunks.take(places, axis=1, mode="wrap")  # the quickest mode
        return values.reshape(2, len(genes), width, -1)[..., :width]
