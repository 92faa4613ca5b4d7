"""Time the report: writing it, beside the fit; and opening it and its views, in Chromium.

The page is given all the samples' values, and 30 random traits.
"""

import argparse
import shutil
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Page, sync_playwright

from sklearn_shrinknet import GeneModules, io
from sklearn_shrinknet.model_selection import EdgeReliability

from .cases import Case
from .reporting import markdown, publish

VIEWS = ("module/0", "family/0", "gene/0", "edges", "traits", "samples")
#: Ends once the browser has painted what is on the page.
PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def write(X: pd.DataFrame, path: Path) -> dict[str, float]:
    traits = np.random.default_rng(0).standard_normal((len(X), 30))
    traits = pd.DataFrame(traits, X.index).add_prefix("trait ")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the data
        start = time.process_time()
        modules = GeneModules(EdgeReliability()).fit(X)
        fitted = time.process_time()
        io.write_report(modules, path, X, traits=traits)
    return {
        "genes": X.shape[1],
        "edges": len(modules.graph_.edges_["score"]),
        "MB": path.stat().st_size / 1e6,
        "writing ÷ fit, CPU time": (time.process_time() - fitted) / (fitted - start),
    }


def seconds_to_show(page: Page, address: str) -> float:
    """Load the file anew, at one view."""
    page.goto("about:blank")
    start = time.perf_counter()
    page.goto(address)
    page.wait_for_selector("body[data-ready]")
    page.evaluate(PAINTED)
    return time.perf_counter() - start


def browse(path: Path, chromium: str | None, repeats: int) -> dict[str, float]:
    seconds = {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1300, "height": 900}, offline=True)
        for view in ("overview", *VIEWS):
            address = f"{path.resolve().as_uri()}#{view}"
            seconds[view] = np.median([seconds_to_show(page, address) for _ in range(repeats)])
    return {"seconds to open": seconds["overview"], "at its slowest view": max(seconds.values())}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", type=Case.parse)
    parser.add_argument("--chromium", default=shutil.which("chromium"))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--out", type=Path, default=Path("results/report"))
    options = parser.parse_args(arguments)

    options.out.mkdir(parents=True, exist_ok=True)
    rows = []
    for case in options.cases:
        path = options.out / f"{case.name}.html"
        written = write(case.values(), path)
        opened = browse(path, options.chromium, options.repeats)
        rows.append({"data": case.name, **written, **opened})
    table = pd.DataFrame(rows).set_index("data")
    publish(options.out / "tables.md", {"The report": markdown(table, 2)})


if __name__ == "__main__":
    main()
