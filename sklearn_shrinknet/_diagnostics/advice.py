"""The former home of `leaving_out`."""

from .finding import leaving_out

__all__ = ["leaving_out"]
