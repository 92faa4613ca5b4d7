"""Small results to show, and ways to read the page as its reader does."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from sklearn_shrinknet import GeneModules
from sklearn_shrinknet._output.files.tables import read_table
from sklearn_shrinknet.model_selection import EdgeReliability
from tests.samples import named

MARKUP = [
    "<img src=x onerror=alert(1)>",
    "</script><!--",
    '<a href="x">&amp;</a>',
    "$x^2$ ${data} <b>",
    "__proto__",
    "#module/0 %zz 'é基因\"",
]
#: What these would make, if they were taken for markup.
INTRUDERS = "body img, body b, a[href=x]"


@cache
def cohort():
    """Three programmes, of which the first two are akin, and genes that follow none."""
    random = np.random.default_rng(0)
    factors = random.standard_normal((90, 3))
    factors[:, 1] = 0.7 * factors[:, 0] + 0.7 * factors[:, 1]
    X = np.hstack([factors.repeat((12, 8, 6), axis=1), np.zeros((90, 60))])
    X = named(X + 0.45 * random.standard_normal(X.shape) + 8)
    traits = {
        "age": random.normal(50, 9, 90),
        "weight": 30 - 4 * factors[:, 2] + random.standard_normal(90),
        "status": np.where(factors[:, 0] > 0, "ill", "well"),
        "site": np.tile(["north", "south", "west"], 30),
    }
    traits = pd.DataFrame(traits, X.index)
    traits.iloc[:7, 1] = np.nan
    return X, traits


@cache
def modules():
    return GeneModules(EdgeReliability()).fit(cohort()[0])


def module_of(gene):
    return int(modules().labels_[cohort()[0].columns.get_loc(gene)])


def embedded_data(path):
    written = re.search(r'(?s)<script id="data".*?>(.*?)</script>', path.read_text("utf-8"))
    return json.loads(written[1])


def after_navigation(page, act):
    page.evaluate("document.querySelector('#view > div').dataset.old = true")
    act()
    page.wait_for_function("() => document.querySelector('#view > div:not([data-old])')")


def go(page, address):
    """Open a view. The page's own listener came first, so it has drawn the view by the end."""
    script = """address => new Promise((done, fail) => {
        if (location.hash === `#${address}`) fail(new Error(`${address} is open already`));
        addEventListener("hashchange", () => done(), { once: true });
        location.hash = address;
    })"""
    page.evaluate(script, address)


def follow(page, link):
    after_navigation(page, link.click)


def search(page, text):
    page.fill("#search", f"{text} ")  # the very name would open at once, like a suggestion
    after_navigation(page, lambda: page.press("#search", "Enter"))


def heading(page):
    return page.inner_text("#view h2").strip()


def rows(page, within):
    """Return the text of each cell of the tables within an element."""
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    return page.locator(f"{within} tbody tr").evaluate_all(script)


def genes_in(page, within):
    return page.locator(f"{within} td:first-child a").all_text_contents()


def attributes(page, selector, name):
    script = "(found, name) => found.map(element => element.getAttribute(name))"
    return page.locator(selector).evaluate_all(script, name)


def places(page, selector):
    """Return the middle of each element, in pixels to the right and upwards."""
    script = """found => found.map(element => element.getBoundingClientRect())
        .map(box => [box.x + box.width / 2, -box.y - box.height / 2])"""
    return np.array(page.locator(selector).evaluate_all(script))


def number(text):
    return float(text.replace("−", "-").replace(",", "").strip("<%"))


def pixels_of(page, image):
    """Return red, green, blue and alpha of each pixel of a heat map, row by row."""
    script = """async image => {
        const bitmap = await createImageBitmap(image);
        const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext("2d");
        context.drawImage(bitmap, 0, 0);
        return [...context.getImageData(0, 0, bitmap.width, bitmap.height).data];
    }"""
    return np.array(page.locator(image).evaluate(script))


def saved(page, button):
    """Click a button, and return the name and the path of the file that it saves."""
    with page.expect_download() as saving:
        button.dispatch_event("click")
    return saving.value.suggested_filename, Path(saving.value.path())


def saved_table(page, within):
    return read_table(saved(page, page.locator(within).get_by_text("Save as TSV"))[1])


def copied(page, button):
    """Click a button, and paste what it has copied."""
    button.click()
    page.evaluate("document.body.appendChild(document.createElement('textarea')).focus()")
    page.keyboard.press("ControlOrMeta+v")
    return page.locator("textarea").evaluate("field => (field.remove(), field.value)")


def sort_by(page, within, column):
    page.locator(f"{within} thead").get_by_role("button", name=column, exact=True).click()


def overflow(page):
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")
