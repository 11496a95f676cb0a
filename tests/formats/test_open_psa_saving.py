"""A saved Open-PSA file changes no answer silently, in relcore or in SCRAM."""

import math
import random
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import relcore
from relcore import (
    CommonCause,
    Event,
    Exponential,
    FaultTree,
    Fixed,
    Gate,
    Link,
    Network,
    Node,
    ProofTest,
    Weibull,
)
from tests.support import trees
from tests.support.files import DATA, read
from tests.support.open_psa import event, gate, needs_scram, numbers, scram

SAMPLES = Path(__file__).parents[2] / "sample_networks"
# The grid becomes thousands of gates, which take many seconds.
SMALL_SAMPLES = sorted(set(SAMPLES.glob("*.json")) - {SAMPLES / "grid.json"})
COOLING = relcore.load(SAMPLES / "loss-of-cooling.json")
UNITS = ("h", "s", "min", "days", "week", "month", "year", "", "cycles", "km")
NAMES = ("A", "a", "pump 1", "pump-1", "pump.1", "펌프", "밸브", '2 <"x"> & y', "A-1", "A alone")
PUMP = Exponential(rate=0.01)
MTTR = Exponential(mean=5)


def saved(model):
    return relcore.export(model, "open-psa")


def codes(notes):
    return {note.code for note in notes}


def our_probability(model):
    time = model.mission_time or 0
    if not model.is_repairable:
        return relcore.analyze(model, times=time).points[0].unreliability.value
    found = relcore.availability(model, times=time, first_outage=False, long_run=False)
    return found.points[0].unavailability.value


def their_probability(exported, folder):
    """With the options that the file's note gives."""
    flags = [note.flags for note in exported.notes if note.code == "scram-options"]
    return scram(exported.data, flags[0] if flags else "--probability true", folder)


def all_of(*events, groups=(), **heading):
    top = Gate("top", "and", [each.id for each in events])
    heading = {"time_unit": "h", "mission_time": 50} | heading
    return FaultTree(top="top", gates=[top], events=events, common_cause=groups, **heading)


def pumps(names="AB", life=PUMP, **fields):
    return [Event(name, life, **fields) for name in names]


def random_part(rng, may_repair):
    if may_repair and rng.random() < 0.7:
        test = ProofTest(rng.uniform(0.2, 0.7), rng.choice([None, 0, 0.13]))
        repair = Exponential(mean=rng.uniform(0.05, 0.5))
        maintenance = rng.choice(
            [{"repair": repair}, {"test": test}, {"repair": repair, "test": test}]
        )
        return {"life": Exponential(mean=rng.uniform(1, 4)), **maintenance}
    family = rng.choice(list(relcore.DISTRIBUTIONS.values()))
    life = family(*family.example)
    life = life.scaled(rng.uniform(0.8, 4)).in_form(rng.choice(life.forms))
    return {"life": rng.choice([life, life, Weibull(1.5, 2, 0.4), Exponential(rate=0.3)])}


def random_model(seed):
    """A tree with every feature that the format can state exactly."""
    rng = random.Random(seed)
    types = ("and", "or", "atleast", "not", "xor")[: rng.choice([3, 3, 5])]
    tree = trees.random_tree(rng, types, events=6, gates=5)
    names = dict(zip([f"e{n}" for n in range(6)], rng.sample(NAMES, 6), strict=True))
    ids, may_repair, events, groups = list(names.values()), rng.random() < 0.5, [], []
    for like in (ids[:3], ids[3:5], ids[5:]):
        part, split = random_part(rng, may_repair), rng.choice(["hazard", "probability"])
        kind = rng.choice(["beta", "beta", "overlap", "mgl", "alpha", None])
        kind = "beta" if len(like) == 1 and kind in ("mgl", "alpha") else kind
        may_count = kind not in ("mgl", "alpha")
        for name in like:
            count = {"count": 3, "needed": rng.randint(1, 3)} if rng.random() < 0.3 else {}
            label = rng.choice(["", "Fails to run", " two\nlines "])
            events.append(Event(name, **part, **(count if may_count else {}), label=label))
        shares = {"mgl": [0.2, 0.4][: len(like) - 1], "alpha": [0.8, 0.15, 0.05][: len(like)]}
        if kind:
            stated = {kind: shares[kind]} if kind in shares else {"beta": rng.choice([0, 0.2, 0.5])}
            groups.append(CommonCause(f"cause {len(groups)}", like, split=split, **stated))
        if kind == "overlap":
            groups.append(CommonCause(f"cause.{len(groups)}", like[:2], 0.1, split))
    return FaultTree(
        name=rng.choice(["", "A", "Plant 2"]),
        description=rng.choice(["", "One.\n\nTwo."]),
        time_unit=UNITS[seed % len(UNITS)],
        mission_time=rng.uniform(0.7, 1.5),
        top=tree.top,
        gates=[replace(g, inputs=[names.get(x, x) for x in g.inputs]) for g in tree.gates],
        events=[*events, tree.events[-1]],
        common_cause=groups,
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_a_random_tree_comes_back_whole(seed):
    exported = saved(model := random_model(seed))
    reading = read(exported.data)
    assert (reading.model, reading.notes) == (model, ())
    assert codes(exported.notes) <= {"scram-options", "held-at-mission"}


@pytest.mark.slow
@needs_scram
@pytest.mark.parametrize("seed", [*range(35), 222, 234, 253, 294, 359])
def test_scram_gets_our_figure_from_a_random_tree(seed, tmp_path):
    model = random_model(seed)
    theirs = their_probability(saved(model), tmp_path)
    assert theirs == pytest.approx(our_probability(model), rel=1e-5, abs=1e-15)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_the_standard_part_alone_gives_the_same_figure(seed):
    root = ElementTree.fromstring(saved(model := random_model(seed)).data)
    for listing in root.iter("attributes"):
        listing[:] = [each for each in listing if each.get("name") == "mission-time"]
    plain = read(ElementTree.tostring(root)).model
    assert our_probability(plain) == pytest.approx(our_probability(model), rel=1e-6, abs=1e-15)


@pytest.mark.slow
@needs_scram
@pytest.mark.parametrize("path", SMALL_SAMPLES, ids=lambda path: path.stem)
def test_a_sample_is_refused_or_keeps_its_figures(path, tmp_path):
    model = relcore.load(path)
    is_network = isinstance(model, Network)
    if not is_network or model.demands or any(x.spares for x in model.detailed_parts.values()):
        with pytest.raises(relcore.ModelError, match="JSON") as refusal:
            saved(model)
        assert refusal.value.code == "format-cannot-hold"
        return
    model = replace(model, mission_time=model.mission_time or 100)
    exported = saved(model)
    assert read(exported.data).model == relcore.to_fault_tree(model)
    theirs = their_probability(exported, tmp_path)
    if "figures-differ" not in codes(exported.notes):
        assert theirs == pytest.approx(our_probability(model), rel=1e-5)


def test_a_capacity_without_a_demand_keeps_the_units_that_are_needed():
    trains = relcore.Link("s", "t", relcore.Fixed(0.9), id="train", count=3, capacity=50)
    exported = saved(Network(links=[trains], sources=["s"], sinks=["t"]))
    assert our_probability(read(exported.data).model) == pytest.approx(0.1**3)
    assert "not-saved" in codes(exported.notes)


def test_loss_of_cooling_keeps_its_split_and_its_members_labels():
    model = replace(COOLING, events=[replace(x, label=f"{x.id} stops") for x in COOLING.events])
    for split in ("hazard", "probability"):
        model = replace(model, common_cause=[replace(model.common_cause[0], split=split)])
        assert read(saved(model).data).model == model


@needs_scram
def test_a_model_in_years_is_written_in_hours(tmp_path):
    exported = saved(all_of(Event("A", Exponential(rate=0.03)), time_unit="year", mission_time=1))
    (note,) = exported.notes
    assert (note.code, note.flags) == ("scram-options", "--probability true --mission-time 8760")
    assert "8,760 h" in note.text
    assert their_probability(exported, tmp_path) == pytest.approx(-math.expm1(-0.03), rel=1e-5)


Q = -math.expm1(-0.5)
STAGGERED = [Event("A", PUMP, test=ProofTest(30)), Event("B", PUMP, test=ProofTest(30, 15))]


def either(*probabilities):
    return 1 - math.prod(1 - each for each in probabilities)


def failed(share, time):
    return -math.expm1(-0.01 * share * time)


@needs_scram
@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (all_of(*pumps("A"), groups=[CommonCause("c", ["A"], 0.2)]), Q),
        (
            all_of(*pumps("A"), groups=[CommonCause("c", ["A"], 0.2, "probability")]),
            either(0.2 * Q, 0.8 * Q),
        ),
        (
            all_of(
                *pumps(life=Fixed(unreliability=0.1)),
                groups=[CommonCause("c", ["A", "B"], 0.2), CommonCause("d", ["A", "B"], 0.1)],
            ),
            either(0.02, 0.01, 0.07**2),
        ),
        (
            all_of(*STAGGERED, groups=[CommonCause("c", ["A", "B"], 0.2)]),
            either(failed(0.2, 5), failed(0.8, 20) * failed(0.8, 5)),
        ),
    ],
    ids=["one member", "one member, by probability", "two groups", "staggered tests"],
)
def test_groups_that_the_format_lacks_are_written_as_events(model, expected, tmp_path):
    exported = saved(model)
    assert their_probability(exported, tmp_path) == pytest.approx(expected, rel=1e-5)
    assert (read(exported.data).model, codes(exported.notes) - {"scram-options"}) == (model, set())


@pytest.mark.slow
@needs_scram
@pytest.mark.parametrize("least", [2, 3])
@pytest.mark.parametrize(
    "inputs",
    [
        "A A B",
        "A same B",
        "A set B",
        "A A B off",
        "A A B B",
        "A A A both",
        "any A B C",
        "both again C",
    ],
)
def test_scram_is_right_on_a_vote_with_one_event_twice(inputs, least, tmp_path):
    gates = [
        Gate("top", "atleast", inputs.split(), min=least),
        Gate("same", "or", ["A"]),
        Gate("set", "or", ["A", "off"]),
        Gate("any", "or", ["A", "B"]),
        Gate("both", "and", ["A", "B"]),
        Gate("again", "and", ["B", "same"]),
    ]
    events = [Event(name, Fixed(unreliability=n / 10)) for n, name in enumerate("ABC", 1)]
    model = FaultTree(top="top", gates=gates, events=[*events, Event("off", state=False)])
    exported, expected = saved(model), sum(trees.failed_states(model).values())
    assert their_probability(exported, tmp_path) == pytest.approx(expected, rel=1e-5)
    assert read(exported.data).model == model


def test_a_vote_is_kept_where_it_is_safe_or_too_large_to_split():
    trains = [Gate(f"train {name}", "or", [name, "bus"]) for name in "ABC"]
    vote = Gate("top", "atleast", [train.id for train in trains], min=2)
    model = FaultTree(top="top", gates=[vote, *trains], events=pumps([*"ABC", "bus"]))
    assert b'<atleast min="2">' in saved(model).data
    large = replace(model, gates=[Gate("top", "atleast", list("ABC") * 50, min=70)])
    assert [x.parts for x in saved(large).notes if x.code == "figures-differ"] == [("top",)]


def test_a_group_that_the_format_has_is_written_as_one():
    exported = saved(all_of(*pumps(), groups=[CommonCause("c", ["A", "B"], mgl=[0.1])]))
    assert b'model="MGL"' in exported.data
    assert exported.notes[0].flags.endswith("--ccf true")


@needs_scram
def test_a_network_with_subsystems_shared_components_and_votes(tmp_path):
    train = relcore.Subsystem(
        links=[*(Link("i", "m", PUMP, id=x) for x in "PQ"), Link("m", "o", component="bus")],
        sources=["i"],
        sinks=["o"],
        common_cause=[CommonCause("dirt", ["P", "Q"], 0.1)],
    )
    model = Network(
        nodes=[*(Node(x, subsystem="train") for x in "XYZ"), Node("t", vote=2)],
        links=[Link(x, "t", directed=True) for x in "XYZ"],
        sources=list("XYZ"),
        sinks=["t"],
        subsystems={"train": train},
        components={"bus": Exponential(mean=900), "unused": PUMP},
        common_cause=[CommonCause("G1", ["X/P", "Y/P", "unused"], 0.2)],
        time_unit="day",
        mission_time=30,
    )
    exported = saved(model)
    again = read(exported.data).model
    assert their_probability(exported, tmp_path) == pytest.approx(our_probability(model), rel=1e-5)
    assert relcore.analyze(again).mttf.value == pytest.approx(relcore.analyze(model).mttf.value)
    assert again.time_unit == "day"


@needs_scram
@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (all_of(*pumps(repair=MTTR), crews=1), "crews"),
        (all_of(*pumps(repair=MTTR), idle_when_down=True), "idling"),
        (all_of(*pumps(repair=relcore.Constant(5))), "constant rates"),
        (all_of(*pumps(life=Weibull(2, 90), test=ProofTest(30))), "constant rates"),
        (
            all_of(
                Event("A", PUMP, test=ProofTest(16.666667)), Event("B", PUMP, test=ProofTest(100))
            ),
            "just before",
        ),
        (all_of(*pumps(test=ProofTest(0.1)), time_unit="year", mission_time=0.3), "just before"),
        (
            all_of(
                *(replace(each, repair=MTTR) for each in STAGGERED),
                groups=[CommonCause("c", ["A", "B"], 0.2)],
            ),
            "several schedules",
        ),
    ],
)
def test_where_other_tools_will_differ_a_warning_says_why(model, reason, tmp_path):
    exported = saved(model)
    (note,) = [note for note in exported.notes if note.severity == "warning"]
    assert (note.code, reason in note) == ("figures-differ", True)
    assert 0 <= their_probability(exported, tmp_path) < 1
    assert read(exported.data).model == model


@needs_scram
def test_any_life_and_repair_keep_their_long_run_unavailability_in_scram(tmp_path):
    model = all_of(Event("A", Weibull(2, 100), repair=relcore.Constant(5)), mission_time=1e4)
    expected = 5 / (5 + 100 * math.gamma(1.5))
    assert their_probability(saved(model), tmp_path) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("part", "code"),
    [
        (Event("A", PUMP, spares=[relcore.Spare()]), "format-cannot-hold"),
        (Event("A", PUMP, count=10**9), "format-cannot-hold"),
        (Event("A", Weibull(2, 1e307)), "format-cannot-hold"),
        (Event("A\x01", PUMP), "format-cannot-hold"),
        (Event("A", relcore.Lognormal(3, 1)), "mission-time-needed"),
    ],
)
def test_a_refusal_has_its_code_and_advice(part, code):
    with pytest.raises(relcore.ModelError, match="JSON") as refusal:
        saved(all_of(part, time_unit="year", mission_time=None))
    assert refusal.value.code == code


@needs_scram
def test_the_top_may_be_an_event_or_the_input_of_a_gate(tmp_path):
    tree = all_of(*pumps())
    for model in (replace(tree, top="A"), replace(tree, top="g", gates=[Gate("g", "or", ["A"])])):
        model = replace(model, gates=[*model.gates, Gate("above", "and", [model.top, "B"])])
        exported = saved(model)
        assert their_probability(exported, tmp_path) == pytest.approx(Q, rel=1e-5)
        assert our_probability(read(exported.data).model) == pytest.approx(Q)
        assert codes(exported.notes) == {"scram-options"}


def test_a_model_without_a_mission_time_gets_none():
    exported = saved(model := all_of(*pumps(), time_unit="year", mission_time=None))
    assert (read(exported.data).model, read(exported.data).notes) == (model, ())
    assert "in hours" in exported.notes[0].text


def test_a_released_file_in_years_keeps_its_meaning():
    reading = relcore.read(DATA / "open_psa/years.xml")
    model, pump = reading.model, -math.expm1(-0.3)
    others = (-math.expm1(-hazard) for hazard in (0.02 * 1.5, (1 / 30) ** 2, 0.01 * 1.5))
    assert (model.time_unit, model.mission_time) == ("year", 1.5)
    assert relcore.analyze(model).points[0].unreliability.value == pytest.approx(
        either(0.1 * pump, (0.9 * pump) ** 2, *others)
    )
    assert model.part("Valve").repair == Exponential(rate=100)
    assert model.part("Alarm").test == ProofTest(0.4, 0.4)
    assert codes(reading.notes) == {"not-in-hours", "figures-differ"}


def test_a_saved_file_with_originals_opens_whole():
    reading = relcore.read(DATA / "open_psa/originals.xml")
    assert (reading.model, reading.notes) == (relcore.load(DATA / "open_psa/originals.json"), ())


def test_a_group_of_repaired_parts_from_another_tool_warns_that_it_is_a_rate():
    text = saved(all_of(*pumps(), groups=[CommonCause("c", ["A", "B"], mgl=[0.1])])).data.decode()
    text = re.sub('<attribute name="relcore-original".*', "", text)
    assert read(text).notes == ()
    text = text.replace("<exponential>", f"<GLM>{numbers(0, 0.01)}").replace("exponential", "GLM")
    assert [(note.code, note.parts) for note in read(text).notes] == [("figures-differ", ("c",))]


def edited(model, *changes):
    text = saved(model).data.decode()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return read(text)


PAIR = all_of(*pumps(["pump A", "pump B"]), groups=[CommonCause("c", ["pump A", "pump B"], 0.5)])
END = "</define-fault-tree>"


def test_an_edited_rate_is_read_in_hours_and_the_others_are_kept():
    lives = Event("A", Exponential(mean=2), cost=3), Event("B", Exponential(mean=4), cost=5)
    model = all_of(*lives, time_unit="day")
    reading = edited(model, f'"{1 / 48:.15g}"', '"0.1"')
    assert reading.model.part("A").life.rate == pytest.approx(2.4)
    assert reading.model.part("B") == model.part("B")
    assert [(note.code, note.parts) for note in reading.notes] == [("edited-elsewhere", ("A",))]


def test_an_edited_cause_is_read_as_it_stands():
    reading = edited(PAIR, '"0.005"', '"0.002"')
    expected = either(failed(0.2, 50), failed(0.2, 50) ** 2)
    assert our_probability(reading.model) == pytest.approx(expected)
    assert codes(reading.notes) == {"edited-elsewhere"}


def test_a_new_use_of_a_members_own_event_is_honoured():
    reading = edited(PAIR, "<and>", '<and><event name="pump-A-alone"/>')
    half = failed(0.5, 50)
    assert our_probability(reading.model) == pytest.approx(half * either(half, half))
    assert codes(reading.notes) == {"edited-elsewhere"}


def test_an_edited_factor_keeps_the_members_names_and_labels():
    members = pumps(["pump A", "pump B"], Fixed(0.9), label="Stops")
    reading = edited(all_of(*members, groups=PAIR.common_cause), '"0.5"', '"0.25"')
    assert reading.model.common_cause[0].beta == 0.25
    assert [(x.id, x.label) for x in reading.model.events] == [(x.id, "Stops") for x in members]


def test_a_new_top_a_new_name_a_new_label_and_a_new_mission_time_are_honoured():
    model = all_of(Event("old pump", PUMP, label="two\nlines"), time_unit="day")
    above = gate("above", '<or><event name="top"/><event name="N"/></or>') + event("N", numbers(1))
    changes = ("old-pump", "new", ">two lines<", ">other<", '"1200.0"', '"48"', END, above + END)
    again = edited(model, *changes).model
    assert (again.top, again.mission_time) == ("above", pytest.approx(2))
    assert {each.id: each.label for each in again.events} == {"new": "other", "N": ""}


def test_a_released_file_with_a_gate_above_its_top_warns():
    text = (DATA / "open_psa/years.xml").read_text()
    reading = read(text.replace(END, gate("above", '<not><event name="No-flow"/></not>') + END))
    assert "top-is-input" in codes(reading.notes)


def test_saving_in_another_tool_without_a_change_is_no_edit():
    text = re.sub(r">\s+<", "><", saved(PAIR).data.decode()).replace('"0.005"', '"5.0E-3"')
    reading = read(text.replace('<event name="c"', '<basic-event name="c"'))
    assert (reading.model, reading.notes) == (PAIR, ())


def test_originals_are_not_used_without_their_unit_of_time():
    text = saved(all_of(Event("A", Exponential(mean=2)), time_unit="day")).data.decode()
    reading = read(re.sub('<attribute name="relcore-model".*', "", text))
    assert reading.model.time_unit == "h"
    assert reading.model.parts["A"].mean_time == pytest.approx(48)
