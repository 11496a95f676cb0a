"""Every field given to every method: the answer must change, or the method must refuse.

The cases come from the field specification and the registry, so a new field or method joins by
itself. Where a method declares that a field has no effect, the answer must not change.
"""

import dataclasses
import inspect
from dataclasses import replace
from functools import cache
from typing import get_args

import numpy as np
import pytest

import relcore
from docs import methods_and_features
from relcore import CommonCause, Exponential, Life, Link, Mode, Network, Node, Subsystem
from relcore.engines import features
from relcore.engines.contract import Request
from relcore.engines.method import RepairMethod
from relcore.engines.registry import METHODS
from relcore.engines.repair import choice
from relcore.engines.repair.contract import Group
from relcore.engines.repair.simulation import runs
from relcore.model.networks.network import NETWORK_FIELDS
from relcore.model.parts.part import FIELDS_BY_PATH, PART_FIELDS
from relcore.structure.expansion import expand

TIME = 120.0
FIELDS = {**NETWORK_FIELDS, **FIELDS_BY_PATH}
# The test of a spare finds every failure, so the model refuses a coverage for it.
NOT_ALLOWED = ("spares.test.coverage", "spares.test.full_interval")
BEHAVIOUR = [path for path, x in FIELDS.items() if x.changes_behaviour and path not in NOT_ALLOWED]
# The throughput needs a demand, and has tests of its own.
SOLVERS = [method for method in METHODS.get() if method.engine and method.name != "flow-levels"]
ANALYSES = [(method, name) for method in METHODS.get() for name in method.functions]

# What a field needs beside it, apart from its parent.
NEEDS = {
    "needed": {"count": 3},
    "modes.beta": {"count": 2, "needed": 1},
    "test.full_interval": {"test.coverage": 0.5},
    "modes.test.full_interval": {"modes.test.coverage": 0.5},
    **{f"spares.test{field}": {"spares.dormancy": 0.8} for field in ("", ".interval", ".first")},
    "hand_back": {
        "repair": Exponential(mean=40),
        "spares": (relcore.Spare(Exponential(mean=20), repair=Exponential(mean=9)),),
    },
    # Without a demand, a capacity changes only how many of the units are needed.
    "capacity": {"count": 2},
    "delay": {"repair": Exponential(mean=40)},
    "maintenance.interval": {"maintenance.duration": 5},
    "maintenance.first": {"maintenance.basis": "calendar"},
    "maintenance.stagger": {"maintenance.basis": "calendar", "count": 2, "needed": 1},
}
# Without repair these change no figure, but they divide a part into two events.
DIVIDING = ("test.coverage", "modes.test.coverage")
# Three parts in parallel have no single point of failure, whatever their modes are.
UNSEEN = {("single_points_of_failure", f"modes{field}") for field in ("", ".beta", ".effect")}
# The settings that are not a plain number or flag, and those for which 2 would have no effect.
BLOCK = Subsystem(links=[Link("a", "b", Exponential(mean=300), id="D")], sources=["a"], sinks=["b"])
SETTINGS = {
    "crews": {"crews": 1},
    "common_cause": {"common_cause": [CommonCause("cause", ["A", "B", "C"], beta=0.3)]},
    "subsystems": {
        "subsystems": {"block": BLOCK},
        "nodes": [Node("s"), Node("m", subsystem="block"), Node("t")],
    },
}


def value_for(field, number=23.0):
    """A value that is not the field's default. Records get only their required fields."""
    if field.fields:
        required = {key: value_for(inner) for key, inner in field.fields.items() if inner.required}
        return (field._item_kind(**required),) if field.kind is tuple else field.kind(**required)
    if field.kind is Life:
        return Exponential(mean=number)
    if field.kind is float:
        return {"probability": number / 100, "rate": 1 / number}.get(field.quantity, number)
    return {int: 2, bool: True, str: "text"}[field.kind]


def with_value(part, path, number):
    """The part with a new value of one field. Modes take the place of its life."""
    if path == "modes":
        modes = [Mode("first", Exponential(mean=3 * number)), Mode("second", part.life)]
        return replace(part, life=None, modes=modes)
    if path == "modes.effect":
        return replace(part, modes=[replace(part.modes[0], effect="trip"), *part.modes[1:]])
    if path == "maintenance":
        # An exponential life gains nothing from a stop, but it loses the time.
        return replace(part, maintenance=relcore.Maintenance(number, duration=3))
    if path == "maintenance.basis":
        return part.with_value(path, "calendar")
    return part.with_value(path, value_for(FIELDS[path], number))


@cache
def models_for(path, repaired=True):
    """Three parts in parallel, and the same system with a new value of the field for part A."""
    part = relcore.Part(Exponential(mean=100), repair=Exponential(mean=40) if repaired else None)
    steps = path.split(".")
    for parent in (".".join(steps[:depth]) for depth in range(1, len(steps))):
        part = with_value(part, parent, 23.0)
    for needed, value in (NEEDS.get(path, {}) | {"cost": 1}).items():
        part = part.with_value(needed, value)
    links = [Link("s", "m", id=name, **part.part_fields()) for name in "ABC"]
    # Idling has an effect only if a part can be working while the system is down.
    last = Link("m", "t", id="E", **part.part_fields() if path == "idle_when_down" else {})
    before = Network(links=[*links, last], sources=["s"], sinks=["t"], mission_time=TIME)
    if path in NETWORK_FIELDS:
        return before, replace(before, **SETTINGS.get(path) or {path: value_for(FIELDS[path])})
    changed = with_value(part, path, 57.0)
    return before, before.with_fields({"A": {"life": None} | changed.part_fields()})


@pytest.fixture(autouse=True)
def _short_simulations(set_limit):
    set_limit(runs.LEAST_BUDGET, 0)
    set_limit(runs.STEPS_FOR_A_TRIAL, 2000)


@cache
def figures_of(method, model):
    """One estimate for each group of figures that the method gives. A refusal gives none."""
    if not isinstance(method, RepairMethod):
        options = {"mttf": False, "trials": 4000, "seed": 1, "confidence": 0.9999}
        try:
            return {"life": relcore.analyze(model, method.name, **options).points[0].unreliability}
        except relcore.LimitError as refusal:
            assert refusal.code == "engine-refuses"  # noqa: PT017
            return {}
    request = Request(times=np.array([TIME]), trials=400, seed=1, confidence=0.9999)
    groups = method.groups or get_args(Group)
    groups = [group for group in groups if group != "throughput"]
    findings = choice.solve(method, model, request, groups)
    of_b = next(n for n, name in enumerate(expand(model).graph.part_names) if name[0] == "B")
    figures = {
        "steady": findings.steady and findings.steady.unavailability,
        "over-time": findings.over_time and findings.over_time[0].unavailability,
        "first-outage": findings.first_outage and findings.first_outage[0][1],
        "mttff": findings.mttff,
        "importance": findings.importance and findings.importance[of_b].birnbaum,
    }
    assert all(figures[group] or findings.declined[group] for group in groups)
    return {group: figure for group, figure in figures.items() if figure}


def name_of(method):
    return f"{method.name} {'with' if method.with_repair else 'without'} repair"


@pytest.mark.parametrize("method", SOLVERS, ids=name_of)
@pytest.mark.parametrize("path", BEHAVIOUR)
def test_a_field_changes_every_figure_of_a_method_that_takes_it(path, method):
    # The method for the first failure declines any system whose parts are repaired in time.
    models = models_for(path, repaired=method.name != "first-failure")
    before, after = (figures_of(method, model) for model in models)
    if path in method.refused:
        assert not after
    elif path in method.ignored and path in DIVIDING:
        assert after["life"].low <= before["life"].high * (1 + 1e-12)
        assert before["life"].low <= after["life"].high * (1 + 1e-12)
    elif path in method.ignored:
        assert before
        assert after == before
    else:
        # The method for the first failure declines as soon as a part is repaired.
        assert after or (method.name == "first-failure" and FIELDS[path].repair_only)
        # Idling begins at the first outage, so it cannot change the figures up to that.
        same = {"first-outage", "mttff"} if path == "idle_when_down" else set()
        for group in after.keys() & before.keys() - same:
            assert after[group].value != pytest.approx(before[group].value, rel=1e-6), group


@pytest.mark.parametrize("with_repair", [False, True])
@pytest.mark.parametrize("path", BEHAVIOUR)
def test_the_methods_that_take_a_field_agree_on_its_effect(path, with_repair):
    model = models_for(path)[1]
    answers = [figures_of(m, model) for m in SOLVERS if m.with_repair == with_repair]
    assert any(answers), "No method takes this field."
    for group in {group for answer in answers for group in answer}:
        estimates = [answer[group] for answer in answers if group in answer]
        assert max(e.low for e in estimates) <= min(e.high for e in estimates) * (1 + 1e-6), group


def as_one_block(model):
    top = Network(nodes=[Node("s"), Node("t")], links=[Link("s", "t")], sources=["s"], sinks=["t"])
    nodes = [Node("s"), Node("t", subsystem="whole")]
    return replace(top.with_subsystem("whole", model), nodes=nodes, mission_time=TIME)


def with_demand(model):
    nodes = [replace(node, demand=1) if node.id == "t" else node for node in model.nodes]
    return replace(model, nodes=nodes)


FIRST_ARGUMENTS = {
    "throughput": with_demand,
    "gate_probabilities": relcore.to_fault_tree,
    "subsystem_reliabilities": as_one_block,
    "compare": lambda model: {"one": model, "other": model},
}
OPTIONS = {
    "importance_over_time": {"times": [TIME]},
    "variance_ratios": {"times": [TIME], "cut_rules": ["first"]},
    "compare_engines": {"engines": ["exact"]},
    "compare": {"times": []},
    "sweep": {"parameter": "mean", "values": [2], "relative": True},
    "allocate": {"budget": 100, "max_copies": 2},
    "downtime_distribution": {"trials": 20},
    "repair_history": {"time": 20 * TIME},
}


def call(name, first_argument, with_repair, **options):
    function = getattr(relcore, name)
    usual = {"seed": 1, "trials": 50, "measure": "availability" if with_repair else "reliability"}
    known = {key: usual[key] for key in inspect.signature(function).parameters if key in usual}
    return function(first_argument, **known | OPTIONS.get(name, {}) | options)


def first_argument_for(name, model):
    return FIRST_ARGUMENTS.get(name, lambda same: same)(model)


@cache
def answer_of(name, model, with_repair):
    """The result without its notes, or None if the analysis refuses with a code of its own."""
    try:
        result = call(name, first_argument_for(name, model), with_repair)
    except relcore.RelcoreError as refusal:
        assert refusal.code not in ("invalid-input", "too-large")  # noqa: PT017
        return None
    return without_notes(result)


def without_notes(value):
    if hasattr(value, "to_dict"):
        value = value.to_dict()
    if isinstance(value, dict):
        return {key: without_notes(item) for key, item in value.items() if "note" not in key}
    return [without_notes(item) for item in value] if isinstance(value, list | tuple) else value


@pytest.mark.parametrize(
    ("method", "name"),
    # The results of these two hold measured times. Their figures are those of the engines.
    [pair for pair in ANALYSES if pair[1] not in ("compare_engines", "variance_ratios")],
    ids=lambda value: value if isinstance(value, str) else name_of(value),
)
@pytest.mark.slow
def test_a_field_changes_the_answer_of_an_analysis_that_takes_it(method, name):
    for path in BEHAVIOUR:
        before, after = (answer_of(name, model, method.with_repair) for model in models_for(path))
        if path in method.refused:
            assert after is None, path
        elif path in method.ignored:
            assert after is not None, path
            assert after == before or path in DIVIDING, path
        else:
            # The gates' probabilities are left out where there is no exact method.
            assert after in (None, {}) or after != before or (name, path) in UNSEEN, path


@pytest.fixture
def undeclare(set_limit):
    """Takes a field out of the declarations of some methods, or of all, as if it were new."""

    def without(path, is_chosen=lambda method: True):
        def changed(method):
            return replace(method, takes=method.takes - {path}, ignores=method.ignores - {path})

        set_limit(METHODS, tuple(changed(m) if is_chosen(m) else m for m in METHODS.get()))

    return without


def refusal_by(function, *arguments, **options):
    with pytest.raises(relcore.LimitError) as refusal:
        function(*arguments, **options)
    assert refusal.value.code == "engine-refuses"
    return str(refusal.value)


def test_every_public_function_of_a_model_is_in_the_registry_or_evaluates_nothing():
    functions = {
        name
        for name in relcore.__all__
        if inspect.isfunction(function := getattr(relcore, name))
        if {"model", "network", "tree", "designs"} & set(inspect.signature(function).parameters)
    }
    by_engines = {"analyze", "availability", "time_grid", "longest_test_interval"}
    by_engines |= {"best_intervals", "interval_curve"}
    saving = {"save", "export", "export_designs", "to_dict"}
    others = {"add_spare", "duplicate", "engines_for", "layout", "model_notes", "sweep_parameters"}
    others |= {"failed_parts", "parts_of_events", "with_parameter", "flow_with"}
    assert functions - by_engines - saving - others == {name for _, name in ANALYSES}


@pytest.mark.parametrize(
    ("method", "name"), ANALYSES, ids=lambda v: v if isinstance(v, str) else name_of(v)
)
def test_an_analysis_refuses_a_field_that_its_own_entry_lacks(method, name, undeclare):
    model = first_argument_for(name, models_for("spares.dormancy")[1])
    undeclare("spares.dormancy", lambda other: other == method)
    message = refusal_by(call, name, model, method.with_repair)
    assert "the field 'Dormancy' (in '" in message
    assert "with the engine 'exact'" in message


def test_a_new_field_is_refused_by_every_engine(undeclare):
    model = models_for("count")[1]
    undeclare("count")
    assert relcore.engines_for(model) == ()
    messages = [refusal_by(relcore.analyze, model, engine) for engine in relcore.ENGINES]
    messages += (refusal_by(relcore.availability, model, e) for e in ("auto", "exact", "bounds"))
    messages += (refusal_by(other, model) for other in (relcore.time_grid, relcore.to_fault_tree))
    assert all("the field 'Count' (in 'A')" in message for message in messages)
    assert not any("Use " in message for message in messages)


def test_a_new_field_of_repair_leaves_the_analyses_without_repair_alone(undeclare):
    model = models_for("spares.repair")[1]
    arguments = {name: first_argument_for(name, model) for _, name in ANALYSES}
    undeclare("spares.repair")
    assert relcore.analyze(model).exact
    for method, name in ANALYSES:
        if method.with_repair:
            assert "'Repair'" in refusal_by(call, name, arguments[name], with_repair=True)
        elif name not in ("compare_engines", "variance_ratios"):  # They are slow.
            call(name, arguments[name], with_repair=False)


def test_a_field_that_only_the_simulations_take_goes_to_them(undeclare):
    model = models_for("count")[1]
    undeclare("count", lambda method: method.engine not in ("", "monte-carlo"))
    assert relcore.analyze(model, trials=100).engine == "monte-carlo"
    assert relcore.importance(model, trials=100).engine == "monte-carlo"
    assert set(relcore.availability(model, trials=50).methods.values()) == {"simulation"}
    assert refusal_by(relcore.analyze, model, "exact").endswith("Use 'monte-carlo'.")
    exact = relcore.availability(model, "exact")
    assert exact.steady.unavailability is exact.mttff is None
    assert "the field 'Count' (in 'A')" in exact.notes[0]
    with pytest.raises(relcore.LimitError, match="'Count'"):
        relcore.allocate(model, budget=100, measure="availability")


def test_a_field_that_the_simulations_lack_goes_to_the_exact_methods(undeclare):
    model = models_for("count")[1]
    undeclare("count", lambda method: method.engine == "monte-carlo")
    assert relcore.analyze(model).exact
    assert relcore.availability(model).exact
    for function in (relcore.life_trial, relcore.repair_history, relcore.downtime_distribution):
        assert "'Count'" in refusal_by(function, model)
    assert "'Count'" in refusal_by(relcore.importance, model, engine="monte-carlo")


def test_no_analysis_uses_an_engine_that_refuses_the_model(undeclare):
    model = models_for("count")[1]
    undeclare("count", lambda method: method.engine)
    for method, name in ANALYSES:
        # These work from the parts' own probabilities, and call no engine.
        own = ("logic", "path-list", "parts", "cut-sets", "gates", "allocation")
        calls_engine = method.with_repair or method.name not in own
        if calls_engine and name not in ("compare_engines", "to_fault_tree"):
            assert answer_of.__wrapped__(name, model, method.with_repair) in (None, {}), name
    (run,) = call("compare_engines", model, with_repair=False).runs
    assert run.refusal.code == "engine-refuses"


def test_no_band_of_uncertainty_is_given_for_a_field_that_it_lacks(undeclare):
    model = models_for("count")[1].with_lives({"B": Exponential(mean=100, error_factor=3)})
    undeclare("count", lambda method: method.name == "uncertainty")
    for analysis in (relcore.analyze, relcore.availability):
        note = analysis(model, uncertainty=True).notes[-1]
        assert note.code == "no-uncertainty-band"
        assert "'Count'" in note


def test_a_member_of_a_common_cause_cannot_have_a_field_that_the_cause_does_not_handle():
    (feature,) = features.on_members(FIELDS_BY_PATH.keys() - {"count"})
    counted = models_for("count")[1]
    for members, expected in ("AB", True), ("BC", False):
        model = replace(counted, common_cause=[CommonCause("cause", list(members), beta=0.1)])
        assert ("member of a common cause (in 'A')" in feature.described_in(model)) == expected


def test_the_registry_declares_only_features_that_exist():
    for method in METHODS.get():
        assert method.takes | method.ignores <= features.FEATURES.keys(), method.name
        assert not method.takes & method.ignored, method.name


# Every method handles these. Any other attribute must be a declared field, or no method sees it.
ELEMENT = {"id", "component", *PART_FIELDS}
DIAGRAM = {"links", "nodes", "sources", "sinks", "require", "common_cause"}
SYSTEM = {"name", "description", "time_unit", "mission_time", "components", *NETWORK_FIELDS}
KNOWN_ATTRIBUTES = {
    relcore.Node: {*ELEMENT, "vote", "subsystem", "x", "y", "demand", "customers"},
    relcore.Link: {*ELEMENT, "start", "end", "directed"},
    relcore.Event: {*ELEMENT, "state", "label"},
    relcore.Gate: {"id", "type", "inputs", "min", "label"},
    relcore.CommonCause: {"id", "members", "beta", "split", "mgl", "alpha", "phi"},
    relcore.Subsystem: DIAGRAM,
    relcore.Network: DIAGRAM | SYSTEM,
    relcore.FaultTree: {*DIAGRAM, *SYSTEM, "top", "gates", "events"},
}


@pytest.mark.parametrize("kind", KNOWN_ATTRIBUTES)
def test_a_model_has_no_attribute_that_the_registry_cannot_see(kind):
    unknown = {field.name for field in dataclasses.fields(kind)} - KNOWN_ATTRIBUTES[kind]
    assert not unknown, "Declare it as a Field, or give it a Feature in engines/features.py."


def test_the_page_of_methods_and_features_is_current():
    page = methods_and_features.PAGE.read_text("utf-8")
    assert page == methods_and_features.render(), "Run python -m docs.methods_and_features"
