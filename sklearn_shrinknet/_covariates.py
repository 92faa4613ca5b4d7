"""Where the pickled fits of 0.1.0 look for this class."""

from ._input.covariates import Adjustment

__all__ = ["Adjustment"]
