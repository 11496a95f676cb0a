"""Every model through every public function that takes one, with each value of each option."""

import inspect
import math
from contextlib import suppress
from functools import cache
from itertools import product

import pytest

import relcore
from relcore.model import checks
from tests.matrix.models import FEATURES, MODELS, QUICK, rows, time_of
from tests.matrix.outcomes import TRIALS, Faults, check_result

MODEL_ARGUMENTS = ("model", "network", "tree", "line", "designs")
# These choose the method, so they are tried in every combination. Other options are tried singly.
CROSSED = ("engine", "measure")
ENGINES = {engine.name: engine for engine in relcore.engines_for()}


def parameters_of(function):
    return inspect.signature(function).parameters


def first_argument(function):
    return next(iter(parameters_of(function)), None)


ANALYSES = [
    function
    for function in map(vars(relcore).get, relcore.__all__)
    if inspect.isfunction(function) and first_argument(function) in MODEL_ARGUMENTS
    if function is not relcore.save  # It needs a file, and is in test_writers.py.
]


@cache
def values_for(model):
    """By its name, a value for each argument that an analysis needs, or that keeps it quick."""
    time = time_of(model)
    return {
        **dict.fromkeys(MODEL_ARGUMENTS, model),
        "designs": {"one": model, "other": model},
        "time": time,
        "times": [0, time],
        "age": time / 2,
        "edges": [0, time + 1],
        "budget": math.inf,
        "max_copies": 2,
        "trials": TRIALS,
        "draws": 40,
        "events": tuple(getattr(model, "parts", ())),
        "limit": 50,
        "seed": 1,
    }


def call(function, model, options):
    parameters, values = parameters_of(function), values_for(model)
    arguments = {name: values[name] for name in parameters if name in values}
    if options.get("measure") in ("availability", "cost"):
        arguments.pop("time", None)  # It is judged in the long run.
    arguments |= options
    unknown = [
        name for name, p in parameters.items() if p.default is p.empty and name not in arguments
    ]
    assert not unknown, f"Give {unknown} a value in `values_for` of tests/matrix/test_analyses.py."
    return function(**arguments)


def own_cases(function, model, options):
    """The arguments whose values depend on the model, or that exclude each other."""
    if function is relcore.sweep:
        sweeps = list(_sweeps(model, options))
        return sweeps if options.get("engine") == "auto" and len(options) == 2 else sweeps[:1]
    if function is relcore.with_parameter:
        sweeps = _sweeps(model, {"measure": "availability"})
        return [
            {"parameter": each["parameter"], "value": each["values"][0], "parts": each["parts"]}
            for each in sweeps
        ]
    if function in (relcore.throughput, relcore.per_sink):
        repaired = {"measure": "availability"}
        return [{}, repaired | {"time": time_of(model)}, repaired | {"time": None}]
    if function is relcore.flow_with:
        elements = [element.id for element in getattr(model, "elements", ())]
        return [{"out_of_service": name} for name in ((), *elements[:8])]
    if function is relcore.variance_ratios:
        return [{"times": time_of(model)}, {"times": None, "q": [0, 0.1, 1]}]
    if function is relcore.longest_test_interval:
        return [{"target": 0.02}]
    if function is relcore.downtime_distribution:
        return [{"time": time_of(model) or 1}]
    if "part" in parameters_of(function):
        # Of parts that are stated alike, one stands for all.
        parts = {model.part(name): name for name in getattr(model, "parts", ())}
        return [{"part": name} for name in parts.values()]
    return [{}]


def _sweeps(model, options):
    """Each parameter that the model offers, at the value that it has."""
    known = relcore.sweep_parameters(model, options.get("measure", "reliability"))
    for parameter, present in known.items():
        if options.get("relative"):
            yield from [{"parameter": parameter, "values": [1]}] if present else []
        else:
            part, value = next(iter(present.items()), (None, 1))
            sweep = {"parameter": parameter, "values": [value], "parts": part}
            yield sweep | ({"time": None} if parameter == "mission_time" else {})


@cache
def choices_of(function):
    """The values of each option, the default first."""
    choices = {}
    for name, parameter in parameters_of(function).items():
        if isinstance(default := parameter.default, bool):
            choices[name] = [default, not default]
        elif isinstance(default, str) and function is not relcore.engines_for:
            choices[name] = list(dict.fromkeys([default, *_allowed_texts(function, name)]))
    return choices


def _allowed_texts(function, option):
    """The values that the function allows, read from the check that refuses a wrong one."""
    model = FEATURES["atleast-gate" if first_argument(function) == "tree" else "subsystems"]
    with pytest.raises(relcore.ModelError) as refusal:
        call(function, model, own_cases(function, model, {})[0] | {option: "?"})
    (check,) = (entry for entry in refusal.traceback if entry.name == checks.one_of.__name__)
    _, _, allowed, *_ = parameters_of(checks.one_of)
    return check.locals[allowed]


def options_of(function):
    choices = choices_of(function)
    crossed = {name: values for name, values in choices.items() if name in CROSSED}
    for values in product(*crossed.values()):
        method = dict(zip(crossed, values, strict=True))
        yield method
        for name in (name for name in choices if name not in crossed):
            # An option that tunes some engines is tried with those, and any other with 'auto'.
            engines = [engine for engine in ENGINES if name in ENGINES[engine].options] or ["auto"]
            if "engine" not in method or method["engine"] in engines:
                yield from (method | {name: value} for value in choices[name][1:])


def follow_ups(result):
    """The methods of a result that work out more figures from its curve."""
    if not (isinstance(result, relcore.Result) and result.has_curve):
        return []
    methods = inspect.getmembers(result, inspect.ismethod)
    return [method for name, method in methods if not name.startswith(("_", "to_"))]


@pytest.mark.parametrize("name", rows())
def test_every_analysis_answers_or_refuses_with_its_own_code(name):
    model, faults = MODELS[name], Faults(MODELS[name])
    for function in ANALYSES:
        for options in options_of(function):
            with faults.of(f"{function.__name__} {options}"):
                for case in own_cases(function, model, options):
                    _try(function, model, options | case, faults)
    faults.report()


@pytest.mark.parametrize("function", [relcore.analyze, relcore.availability])
def test_every_engine_answers_for_a_model_of_the_quick_run(function):
    answered = set()
    for engine, name in product(choices_of(function)["engine"], QUICK):
        with suppress(relcore.RelcoreError):
            call(function, MODELS[name], {"engine": engine})
            answered.add(engine)
    assert answered == set(choices_of(function)["engine"])


def _try(function, model, options, faults):
    cell = f"{function.__name__} {options}"
    with faults.of(cell):
        result = call(function, model, options)
        check_result(result)
        for method in follow_ups(result) if len(options) == 1 else ():
            with faults.of(f"{cell}, {method.__name__}"):
                check_result(call(method, model, {}))
