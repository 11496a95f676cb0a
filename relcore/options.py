"""The values of the options that the public functions take, as types for editors and mypy."""

from typing import Literal

EngineName = Literal[
    "auto", "exact", "paths", "states", "bounds", "monte-carlo", "hazard", "rare-event"
]
IntervalMethod = Literal["clopper-pearson", "wilson", "normal"]
CutRule = Literal["likeliest", "first", "fewest", "least-likely"]
Grouping = Literal["part", "whole-part", "subsystem"]
Addition = Literal["copy", "spare"]
EngineOutput = Literal[
    "points",
    "curve",
    "mttf",
    "importance",
    "availability",
    "guarantee",
    "rare-failures",
    "throughput",
]
FittedDistribution = Literal["exponential", "weibull", "normal", "lognormal", "gamma", "weibull3p"]

FormatName = Literal[
    "json", "csv", "xlsx", "open-psa", "drawio", "graphml", "gml", "dot", "edgelist"
]
SinkRule = Literal["any", "all"]
DecimalMark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy", "ymd"]
Quantity = Literal["", "time", "log time", "rate", "probability"]
IntervalMeasure = Literal["cost", "availability"]
