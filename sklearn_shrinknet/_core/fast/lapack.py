"""A Cholesky factorisation and a triangular solve that release the global interpreter lock.

Step: the factorisations behind p₀, equation (2.16), which `nested_models` makes in several threads.
Identity: none. SciPy's Python wrappers hold the lock, so the threads would take turns. Its
`cython_lapack` and `cython_blas` export the same routines as C functions, and ctypes releases the
lock to call one. The wrappers serve for small matrices, and where the functions are not declared
as expected.
Gain: without it, a fit of 520 samples × 1,000 genes takes 1.3 times as long on two cores.

A C function would read and write past the end of a wrong array, so every argument is checked first.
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
    """Overwrite the upper triangle of A with U, where UᵀU = A. Tell whether A was definite."""
    _check_matrix(matrix, square=True)
    name = _PREFIXES[matrix.dtype] + "potrf"
    routine = _routine(name) if matrix.size >= _SMALL else None
    if routine is None:  # flags go by position, as keywords double a small call's cost
        return not getattr(lapack, name)(matrix.T, True, False, True)[1]
    failure = np.zeros(1, np.intc)
    _call(routine, b"L", len(matrix), matrix, len(matrix), failure)
    return not failure[0]


def solve_transposed(factor: np.ndarray, columns: np.ndarray) -> None:
    """Overwrite the ``columns`` B with U⁻ᵀB, for a ``factor`` U from `cholesky`."""
    _check_matrix(factor, square=True)
    _check_matrix(columns, square=False)
    if columns.dtype != factor.dtype:
        raise TypeError(f"The factor is {factor.dtype}, but the columns are {columns.dtype}.")
    height, width = columns.shape
    if height != len(factor):
        raise ValueError(f"The factor has {len(factor)} rows, but the columns have {height}.")
    name = _PREFIXES[columns.dtype] + "trsm"
    routine = _routine(name) if factor.size >= _SMALL else None
    if routine is None:
        flags = {"side": True, "lower": True, "trans_a": True, "overwrite_b": True}
        getattr(blas, name)(1, factor.T, columns.T, **flags)
        return
    one = np.ones(1, columns.dtype)
    _call(routine, b"R", b"L", b"T", b"N", width, height, one, factor, height, columns, width)


def _check_matrix(matrix: np.ndarray, *, square: bool) -> None:
    if matrix.dtype not in _PREFIXES:
        raise TypeError(f"LAPACK needs float32 or float64 in native byte order: {matrix.dtype}.")
    if matrix.ndim != 2 or not matrix.size or (square and len(matrix) != matrix.shape[1]):
        kind = "square matrix" if square else "matrix"
        raise ValueError(f"LAPACK needs a non-empty {kind}, and not the shape {matrix.shape}.")
    flags = matrix.flags
    if not (flags.c_contiguous and flags.aligned and flags.writeable):
        raise ValueError("LAPACK needs an aligned, writeable array that is contiguous by rows.")


def _call(routine: Callable[..., None], *arguments: bytes | int | np.ndarray) -> None:
    """Pass every argument by its address, as Fortran does."""
    addresses: list[object] = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            addresses.append(ctypes.c_void_p(argument.ctypes.data))
        elif isinstance(argument, bytes):
            addresses.append(argument)
        else:
            addresses.append(ctypes.byref(ctypes.c_int(argument)))
    routine(*addresses)


@cache
def _routine(name: str) -> Callable[..., None] | None:
    """Find a C function; return None if it is missing, or if its integers are not C ints."""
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
