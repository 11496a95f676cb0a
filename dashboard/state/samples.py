"""The models that come with relcore."""

import json
from functools import cache
from importlib.resources import files

import relcore
from relcore import ConsecutiveLine, Model

FIRST = "pumping-station"
# In the order of the menu: systems an engineer knows, the papers' models, then benchmarks.
NAMES = (
    *(FIRST, "data-centre-power", "train-brakes", "voting-sensors", "shared-supply", "ring-main"),
    *("standby-generator", "three-trains", "compressor-station", "plant-output", "ring-supply"),
    *("loss-of-cooling", "one-crew"),
    *("lee-series", "lee-weibull", "lee-cyclic", "jun-bridge", "jun-triangle", "kim-28-branch"),
    *("park-bridge", "dodecahedron", "grid", "pump-line"),
)


@cache
def load(name: str) -> Model:
    file = files("sample_networks") / f"{name}.json"
    return relcore.from_dict(json.loads(file.read_text(encoding="utf-8")))


def pump_line() -> ConsecutiveLine:
    line = load("pump-line")
    assert isinstance(line, ConsecutiveLine)
    return line
