"""The values of the options that several public functions take, as types for editors and mypy."""

from typing import Literal

EngineName = Literal[
    "auto", "exact", "paths", "states", "bounds", "monte-carlo", "hazard", "rare-event"
]
IntervalMethod = Literal["clopper-pearson", "wilson", "normal"]
CutRule = Literal["likeliest", "first", "fewest", "least-likely"]
Grouping = Literal["part", "subsystem"]
