"""Record how expression values were read and prepared, in their data frame or AnnData."""

import json
import logging
from dataclasses import asdict, dataclass, field
from typing import Any

from .._messages import first_few
from .table import is_anndata

logger = logging.getLogger("sklearn_shrinknet")

#: In a frame's ``attrs`` or an AnnData's ``uns``. The value is JSON text, which an h5ad file can
#: hold, and which costs nothing when pandas copies ``attrs`` at every operation.
_KEY = "shrinknet_history"


@dataclass
class History:
    input: dict[str, Any] = field(default_factory=dict)  # how the file was read
    preprocessing: list[dict[str, Any]] = field(default_factory=list)
    #: From a reason, such as "genes with missing values", to the names dropped for it.
    dropped: dict[str, list[Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # the same in sentences

    def say(self, line: str) -> None:
        self.notes.append(str(line))
        logger.info(line)

    def drop(self, dropped: dict[str, list[Any]]) -> None:
        for reason, names in dropped.items():
            if names:
                self.dropped.setdefault(reason, []).extend(names)
                self.say(f"Dropped {reason} ({len(names):,}): {first_few(names, 3)}.")

    def attach(self, X: Any) -> None:
        """Store this in ``X``, if that is a data frame or an AnnData."""
        metadata_of(X)[_KEY] = json.dumps(asdict(self), default=str)


def history_of(X: Any) -> History:
    return History(**json.loads(metadata_of(X).get(_KEY, "{}")))


def metadata_of(X: Any) -> Any:
    return getattr(X, "uns" if is_anndata(X) else "attrs", {})
