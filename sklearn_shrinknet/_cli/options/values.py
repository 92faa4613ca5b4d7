"""What the groups of options share: the kinds of value that they take."""

import argparse
from collections.abc import Callable

#: A group's ``add_argument``.
Add = Callable[..., object]


def add_jobs(add: Add) -> None:
    add("--n-jobs", type=int, metavar="N", help="the number of workers; -1 is all cores")


def positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise argparse.ArgumentTypeError(f"must be above 0; got {text}")
    return float(text)


def integer(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"must be at least {least}; got {text}")
        return int(text)

    return parse


def probability(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a number between 0 and 1; got {text}")


def null_proportion(text: str) -> str | float:
    return text if text in ("auto", "exact") else probability(text)
