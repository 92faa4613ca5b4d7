"""Import optional dependencies, or say how to install them."""

from importlib import import_module
from typing import Any

from ._messages import Message, Wording


def require(module: str, extra: str) -> Any:
    """Import ``module``, which the named extra of this package provides."""
    try:
        return import_module(module)
    except ImportError as error:
        # The extra "cli" provides all that the command needs.
        name = Wording(python=f'"sklearn-shrinknet[{extra}]"', command='"sklearn-shrinknet[cli]"')
        fault = f"This needs {module.partition('.')[0]}, which could not be imported ({error})."
        raise ImportError(Message(fault, "Install it with: pip install", name)) from error
