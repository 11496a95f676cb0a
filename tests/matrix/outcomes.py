"""What every cell of the matrix must give: a sane result, or a refusal with its own code."""

import dataclasses
import json
import re
import traceback
from collections.abc import Mapping
from contextlib import contextmanager

import pytest

import relcore
from tests.support.interface import promised_codes

TRIALS = 60
# For a larger one, "too-large" is the true reason of a refusal.
MOST_PARTS_OF_A_SMALL_MODEL = 10
PROBABILITIES = {
    *("reliability", "unreliability", "availability", "unavailability", "mean_unavailability"),
    *("probability", "pfd_avg", "shortfall", "demand_met", "delivered_share", "lost_share"),
}


def check_result(result):
    if hasattr(result, "to_dict"):
        json.dumps(result.to_dict(), allow_nan=False)
    if hasattr(result, "to_frame"):
        result.to_frame()
    if hasattr(result, "_repr_html_"):
        check_text(result._repr_html_())
    _check_values(result, "")


def check_text(text):
    """A missing figure is shown as a dash or in words, never as Python writes it."""
    match = re.search(r"(?<![\w-])(nan|None)\b", text)
    assert not match, f"A reader is shown {text[max(match.start() - 80, 0) : match.end() + 40]!r}"


def _check_values(value, name):
    if isinstance(value, relcore.Model):
        assert relcore.from_dict(relcore.to_dict(value)) == value, "The model cannot be saved."
    elif isinstance(value, relcore.Note):
        assert value.code in promised_codes(), f"tests/data/interface.txt lacks '{value.code}'."
    elif isinstance(value, relcore.Estimate):
        figures = value.low, value.value, value.high
        assert not value.low > value.value, f"{name} is below its interval: {value}"
        assert not value.value > value.high, f"{name} is above its interval: {value}"
        _check_values(figures, name)
    elif isinstance(value, float) and name in PROBABILITIES:
        assert 0 <= value <= 1, f"{name} is {value}, which is no probability."
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            if not field.name.startswith("_"):
                _check_values(getattr(value, field.name), field.name)
    elif isinstance(value, Mapping | tuple | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            _check_values(item, name)


class Faults:
    """The faults in one row of the matrix. The first does not hide the others."""

    def __init__(self, model):
        self._cells = {}
        self._general_codes = {"error", "invalid-input"}
        if len(getattr(model, "parts", ())) <= MOST_PARTS_OF_A_SMALL_MODEL:
            self._general_codes.add("too-large")

    def is_deliberate(self, error):
        """Whether a valid model may be refused so: a program can tell why from the code."""
        return isinstance(error, relcore.RelcoreError) and error.code not in self._general_codes

    def add(self, cell, fault):
        self._cells.setdefault(fault, []).append(cell)

    def add_error(self, cell, error):
        if isinstance(error, str):
            self.add(cell, f"A red message: {error}")
        elif not self.is_deliberate(error):
            code = f" with the general code '{error.code}'" if hasattr(error, "code") else ""
            frames = "".join(traceback.format_tb(error.__traceback__)[-3:])
            self.add(cell, f"{type(error).__name__}{code}: {error}\n{frames}")

    @contextmanager
    def of(self, cell):
        try:
            yield
        except Exception as error:
            self.add_error(cell, error)

    def report(self):
        texts = [
            f"{cells[0]}{f' and {len(cells) - 1} more' * (len(cells) > 1)}\n  {fault}"
            for fault, cells in self._cells.items()
        ]
        if texts:
            pytest.fail("\n".join(texts), pytrace=False)
