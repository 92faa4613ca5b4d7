"""The pictures in a folder of results."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..._extras import require
from ..._results.analysis import Analysis
from ...plot._modules import draw_modules, modules_figure_size
from ...plot._network import draw_network
from ...plot._samples import colouring, draw_samples, samples_figure_size
from ...plot._traits import draw_traits, traits_figure_size

FORMATS = ("png", "svg", "pdf")
#: So that a journal's editor, or a drawing program, finds text and not the outlines of letters.
_TEXT_AS_TEXT = {"svg.fonttype": "none", "pdf.fonttype": 42}
#: Fitting letters to the pixels takes a third of the drawing's time, and does not show in print.
_UNHINTED = {"text.hinting": "no_hinting"}
_DPI = 180
_MOST_PIXELS = 3000
_QUICK_PNG = {"pil_kwargs": {"compress_level": 3}}

Painter = Callable[[Analysis], Any]


def painters(*, has_modules: bool, has_values: bool, has_traits: bool) -> dict[str, Painter]:
    """Name each picture, with the function that returns its axes."""
    found: dict[str, Painter] = {"network": _network}
    if has_modules:
        found["modules"] = _modules
    if has_traits:
        found["traits"] = _traits
    if has_values:
        found["samples"] = _samples
    return found


def write_picture(paint: Painter, analysis: Analysis, stem: Path, formats: Iterable[str]) -> None:
    matplotlib = require("matplotlib", "cli")
    with matplotlib.rc_context(_TEXT_AS_TEXT | _UNHINTED):
        figure = paint(analysis).figure
        # Laid out once and for all, or saving would draw everything twice for each format.
        figure.get_layout_engine().execute(figure)
        figure.set_layout_engine(None)
        for ending in formats:
            options = _QUICK_PNG if ending == "png" else {}
            figure.savefig(stem.with_suffix(f".{ending}"), dpi="figure", **options)


def _new_axes(size: tuple[float, float]) -> Any:
    dpi = min(_DPI, _MOST_PIXELS / max(size))
    figure = require("matplotlib.figure", "cli").Figure(size, dpi, layout="constrained")
    # Without a canvas, each text that is measured would make a renderer of its own.
    require("matplotlib.backends.backend_agg", "cli").FigureCanvasAgg(figure)
    return figure.subplots()


def _network(analysis: Analysis) -> Any:
    ax = _new_axes((11, 8.5))
    draw_network(ax, analysis.view, analysis.enrichment)
    return ax


def _modules(analysis: Analysis) -> Any:
    ax = _new_axes(modules_figure_size(analysis.modules))
    draw_modules(ax, analysis.modules, analysis.enrichment)
    return ax


def _traits(analysis: Analysis) -> Any:
    ax = _new_axes(traits_figure_size(analysis.associations))
    draw_traits(ax, analysis.associations, analysis.modules, analysis.enrichment)
    return ax


def _samples(analysis: Analysis) -> Any:
    """Colour the samples by their groups, or else by the trait that explains most."""
    components = analysis.components
    trait = colouring(analysis.y, None, len(components.names))
    if trait is None and analysis.traits:
        trait = components.best_explained_by(analysis.traits)
    ax = _new_axes(samples_figure_size())
    draw_samples(ax, components, trait)
    return ax
