"""The estimators' warnings offer each command only flags that it accepts."""

import shlex

import numpy as np
import pytest

from sklearn_shrinknet._cli.advice import Advice
from sklearn_shrinknet._cli.arguments import parse_arguments
from sklearn_shrinknet._diagnostics.artefacts import too_dense, too_few_samples
from sklearn_shrinknet.preprocessing import check_expression
from tests.cli.advice import offers
from tests.samples import planted

COMMANDS = [
    "fit x.csv --out out",
    "compare x.csv --groups g.csv --by group --out out",
    "replicate network x.csv --out out",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_offer_is_accepted(command):
    X = planted(40, 30).to_numpy()
    findings = [
        *check_expression(np.vstack([X, X + 0.001])),
        *too_few_samples(6, 100),
        *too_few_samples(20, 100),
        *too_dense(40, np.full(30, 20), np.arange(30)),
    ]
    assert {f.kind for f in findings} == {"repeated_samples", "few_samples", "dense_graph"}
    advice = Advice(parse_arguments(shlex.split(command)))
    offered = [offer for f in findings for offer in offers(advice.reword(f.message))]
    assert "--merge-replicates" in offered
    for offer in offered:
        parse_arguments(shlex.split(f"{command} {offer}"))
