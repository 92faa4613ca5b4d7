"""Remedies that several messages share, in the form that ``_cli/advice.py`` turns into flags."""

import numpy as np

_MOST_SPELT_OUT = 30


def leaving_out(samples: np.ndarray) -> str:
    """Write the code that leaves out samples: a frame's labels (objects), or an array's rows."""
    listed = repr(samples.tolist()) if len(samples) <= _MOST_SPELT_OUT else "..."
    if samples.dtype == object:
        return f"X.drop(index={listed})"
    return f"numpy.delete(X, {listed}, axis=0)"
