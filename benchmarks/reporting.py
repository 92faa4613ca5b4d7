"""Write benchmark results as Markdown tables and pictures."""

from pathlib import Path
from typing import Any

import pandas as pd


def markdown(table: pd.DataFrame, digits: int = 3) -> str:
    def cell(value: Any) -> str:
        return f"{value:.{digits}f}" if isinstance(value, float) else str(value)

    flat = table.reset_index()
    header = list(flat.columns)
    rule = ["---"] * len(header)
    lines = []
    for row in [header, rule, *flat.itertuples(index=False)]:
        cells = " | ".join(cell(value) for value in row)
        lines.append(f"| {cells} |")
    return "\n".join(lines)


def mean_and_sd(groups: Any, digits: int = 3) -> pd.DataFrame:
    """Summarise grouped columns as ``mean (standard deviation)``."""

    def show(value: float) -> str:
        return f"{value:.{digits}f}"

    means = groups.mean().map(show)
    deviations = groups.std().map(show)
    return means + " (" + deviations + ")"


def publish(path: Path, sections: dict[str, str]) -> None:
    """Print titled sections, and save them."""
    parts = [f"## {title}\n\n{body}" for title, body in sections.items()]
    text = "\n\n".join(parts) + "\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    print(text)
