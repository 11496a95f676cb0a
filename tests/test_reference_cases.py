"""Independently computed answers, each of which must come from an exact method."""

import json
from functools import reduce
from pathlib import Path

import pytest

import relcore

FILES = sorted((Path(__file__).parent / "data/cases").glob("*.json"))
CASES = [case for file in FILES for case in json.loads(file.read_text("utf-8"))]


def at(result, path):
    return reduce(
        lambda part, key: part[int(key) if key.isdigit() else key], path.split("."), result
    )


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_reference_case(case):
    models = [relcore.from_dict(case["model"])] if case["model"] else []
    result = getattr(relcore, case["call"])(*models, **case["options"])
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    for path, expected in case["expect"].items():
        figure = at(document, path)
        if not isinstance(figure, dict):
            figure = dict.fromkeys(("value", "low", "high"), figure)
        assert figure["value"] == pytest.approx(expected, rel=case["tolerance"], abs=0), path
        assert figure["low"] == figure["value"] == figure["high"], path
