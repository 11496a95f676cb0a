"""The models that come with relcore, and the one that a new visitor sees first."""

import json
from functools import cache
from importlib.resources import files

import relcore
from relcore import ConsecutiveLine, Model, Network

FIRST = "pumping-station"
# In the order of the menu: systems an engineer knows, the papers' models, then benchmarks.
_NAMES = (
    *(FIRST, "data-centre-power", "train-brakes", "voting-sensors", "shared-supply", "ring-main"),
    *("lee-series", "lee-weibull", "lee-cyclic", "jun-bridge", "jun-triangle", "kim-28-branch"),
    *("park-bridge", "dodecahedron", "grid", "pump-line"),
)

_launched_with: Model | None = None
_launch_notes: tuple[str, ...] = ()


def names() -> tuple[str, ...]:
    return _NAMES


@cache
def load(name: str) -> Model:
    file = files("sample_networks") / f"{name}.json"
    return relcore.from_dict(json.loads(file.read_text(encoding="utf-8")))


def pump_line() -> ConsecutiveLine:
    line = load("pump-line")
    assert isinstance(line, ConsecutiveLine)
    return line


def open_with(model: Model, notes: tuple[str, ...]) -> None:
    """Give every new visitor `model` in place of the first sample."""
    global _launched_with, _launch_notes
    _launched_with, _launch_notes = model, notes


def launched_with() -> Model | None:
    """The model in the file that the launcher was given, if any."""
    return _launched_with


def notes_on(model: Model | None) -> tuple[str, ...]:
    """What was assumed or dropped in reading the launcher's file, if `model` is still that."""
    return _launch_notes if _launch_notes and model == _launched_with else ()


def opening_network() -> Network:
    network = _launched_with if isinstance(_launched_with, Network) else load(FIRST)
    assert isinstance(network, Network)
    return network
