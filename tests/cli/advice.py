"""Run the command as a user would: look at what it says, and paste the flags that it advises."""

import re
import shlex

import pandas as pd

from tests.samples import PLANTED

_WORD = r"""(?:'[^']*'|"[^"]*"|[^\s'",;():])+"""
_SWITCHES = "counts|log2|zeros-missing|merge-replicates|normal-scores|overwrite|no-[a-z]+"
_FLAG = rf"--(?:(?:{_SWITCHES})|[a-z-]+[ =]{_WORD})"
_FLAGS = re.compile(rf"(?<![\w-]){_FLAG}(?: {_FLAG})*")


def complaints(printed):
    """Return the warnings and the error, each with the lines that continue it."""
    return re.findall(r"(?m)^shrinknet: (?:warning|error): (.*(?:\n  .*)*)", printed)


def advised_flags(message):
    """List each run of flags in a message."""
    return [flags.rstrip(".") for flags in _FLAGS.findall(message)]


def followed(command, message, choice=0):
    """Return the command as the message would have it."""
    unwanted = re.findall(r"(?:instead of|[Ll]eave out) (--\S+?)[.,;]?(?:\s|$)", message)
    unwanted += re.findall(r"(--\S+) \S+ does not apply", message)
    wanted = [flags for flags in advised_flags(message) if flags.split()[0] not in unwanted]
    for flag in unwanted:
        command = re.sub(rf" {flag}(?: (?!--)\S+)?", "", command)
    added = wanted[choice] if wanted else ""
    return shlex.join(shlex.split(f"{command} {added}"))


def edges_in(folder):
    edges = pd.read_csv(f"{folder}/edges.tsv", sep="\t", keep_default_na=False)
    return list(zip(edges.source, edges.target, strict=True))


def assert_planted_lead(folder):
    assert set(edges_in(folder)[:5]) == PLANTED
