"""The pictures in a folder of results."""

import warnings
from pathlib import Path

from ..._extras import require
from ..._results.analysis import Analysis
from ...plot._network import draw_network


def write_picture(analysis: Analysis, path: Path) -> None:
    figure = require("matplotlib.figure", "cli").Figure((11, 8.5), layout="constrained")
    with warnings.catch_warnings(record=True) as caught:
        draw_network(figure.subplots(), analysis.result, analysis.enrichment)
        figure.savefig(path, dpi=180)
    for warning in caught:
        message = warning.message
        if str(message).startswith("Glyph"):  # one for each letter
            message = f"The font of {path.name} lacks letters of some names. The report has them."
        warnings.warn(message, stacklevel=1)
