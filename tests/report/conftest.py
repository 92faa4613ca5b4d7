"""Drive the report in a real browser. Without Chromium on the PATH, that is skipped."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from sklearn_shrinknet import io

from .examples import EXAMPLES

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@pytest.fixture(scope="package")
def browser():
    if CHROMIUM is None and not os.environ.get("CI"):
        pytest.skip("no Chromium was found, so the report is not tried in a browser")
    quiet = [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


@pytest.fixture(scope="package")
def tab(browser):
    """One tab for all the tests, as opening another takes longer than most of them."""
    page = browser.new_page(offline=True)
    faults = []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on(
        "request", lambda request: request.is_navigation_request() or faults.append(request.url)
    )
    return page, faults


@pytest.fixture
def visit(tab):
    """Open a file; afterwards, require that the page asked for nothing and logged no error."""
    page, faults = tab
    faults.clear()

    def open_file(path, width=1300, address=""):
        is_open = address and page.url.startswith(path.as_uri())
        if is_open or page.viewport_size["width"] != width:
            page.goto("about:blank")  # or the last page would stay, and only be drawn again
            page.set_viewport_size({"width": width, "height": 900})
        page.goto(path.as_uri() + address)
        assert faults == []
        assert page.evaluate("'ready' in document.body.dataset")
        return page

    yield open_file
    assert faults == []


@pytest.fixture
def report(visit, tmp_path):
    def write(result, *values, width=1300, **options):
        io.write_report(result, tmp_path / "report.html", *values, **options)
        return visit(tmp_path / "report.html", width)

    return write


@pytest.fixture(scope="package")
def examples_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("examples")


@pytest.fixture
def example(visit, examples_folder):
    """Open one of the `EXAMPLES`, each of which is written once for all the tests."""

    def open_example(name, address="", width=1300):
        folder = examples_folder / name
        if not folder.exists():
            EXAMPLES[name](folder)
        return visit(folder / "report.html", width, address)

    return open_example
