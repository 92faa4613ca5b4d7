"""The LAPACK and BLAS routines that NumPy lacks, without the interpreter's lock.

SciPy's Python wrappers hold that lock, so threads would take turns. Its `cython_lapack` and
`cython_blas` offer the same routines as C functions, and ctypes lets go of the lock to call one.
Where they are not declared as expected, and for small matrices, the wrappers serve.

All matrices are contiguous by rows, in single or double precision. The routines work in place.
"""

import ctypes
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.linalg import blas, cython_blas, cython_lapack, lapack

#: With fewer entries, a routine is done before another thread would have woken.
_SMALL = 15_000
_PREFIXES = {np.dtype(np.float32): "s", np.dtype(np.float64): "d"}


def cholesky(matrix: np.ndarray) -> bool:
    """Put U, with UᵀU = A, in A's upper triangle. Tell whether A was positive definite."""
    name = _PREFIXES[matrix.dtype] + "potrf"
    routine = _routine(name) if matrix.size >= _SMALL else None
    if routine is None:  # flags go by position, as keywords double a small call's cost
        return not getattr(lapack, name)(matrix.T, True, False, True)[1]
    failure = np.zeros(1, np.intc)
    _call(routine, b"L", len(matrix), matrix, len(matrix), failure)
    return not failure[0]


def whiten(factor: np.ndarray, columns: np.ndarray) -> None:
    """Multiply the ``columns`` by U⁻ᵀ, for a ``factor`` from `cholesky`."""
    name = _PREFIXES[columns.dtype] + "trsm"
    routine = _routine(name) if factor.size >= _SMALL else None
    if routine is None:
        flags = {"side": True, "lower": True, "trans_a": True, "overwrite_b": True}
        getattr(blas, name)(1, factor.T, columns.T, **flags)
        return
    height, width = columns.shape
    one = np.ones(1, columns.dtype)
    _call(routine, b"R", b"L", b"T", b"N", width, height, one, factor, height, columns, width)


def solve_banded(band: np.ndarray, values: np.ndarray) -> bool:
    """Solve for a symmetric matrix, whose rows from the diagonal on are those of ``band``.

    Tell whether it was positive definite.
    """
    name = _PREFIXES[band.dtype] + "pbsv"
    routine = _routine(name) if band.size >= _SMALL else None
    if routine is None:
        flags = {"lower": True, "overwrite_ab": True, "overwrite_b": True}
        return not getattr(lapack, name)(band.T, values, **flags)[2]
    size, width = band.shape
    failure = np.zeros(1, np.intc)
    _call(routine, b"L", size, width - 1, 1, band, width, values, size, failure)
    return not failure[0]


def _call(routine: Callable[..., None], *arguments: bytes | int | np.ndarray) -> None:
    """Pass everything by its address, as Fortran does."""
    addresses: list[object] = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            if not argument.flags.c_contiguous:
                raise ValueError("LAPACK needs contiguous arrays.")
            addresses.append(ctypes.c_void_p(argument.ctypes.data))
        elif isinstance(argument, bytes):
            addresses.append(argument)
        else:
            addresses.append(ctypes.byref(ctypes.c_int(argument)))
    routine(*addresses)


@cache
def _routine(name: str) -> Callable[..., None] | None:
    """Find a C function, unless its integers are not plain ones."""
    module = cython_blas if name.endswith("trsm") else cython_lapack
    capsule = getattr(module, "__pyx_capi__", {}).get(name)
    if capsule is None or not hasattr(ctypes, "pythonapi"):
        return None
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    declaration = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    if b", int *" not in declaration:
        return None
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address = address_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, declaration)
    return ctypes.CFUNCTYPE(None)(address)
