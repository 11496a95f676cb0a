"""Results as pandas tables, and models and results as a notebook shows them."""

import dataclasses
import inspect
import typing
from xml.etree import ElementTree

import pytest

import relcore
from relcore import Exponential, Fixed, Link, Network
from relcore.results.record import Record

MARKUP = "<b>$x$ & y</b>"


def pair(life, **fields):
    links = [Link("s", "t", life, id=name, **fields) for name in (MARKUP, "B")]
    return Network(links=links, sources=["s"], sinks=["t"], name="Pair", mission_time=100)


def shown(item):
    """The text of each cell, row by row. The display must be well-formed HTML."""
    page = ElementTree.fromstring(item._repr_html_())
    assert page.find(".//b") is None
    return [[cell.text or "" for cell in row] for row in page.iter("tr")]


def test_every_result_that_holds_a_list_of_records_is_a_table():
    def holds_records(kind):
        hints = [hint for name, hint in typing.get_type_hints(kind).items() if name[0] != "_"]
        items = [typing.get_args(hint)[0] for hint in hints if typing.get_origin(hint) is tuple]
        return any(inspect.isclass(item) and issubclass(item, Record) for item in items)

    public = [getattr(relcore, name) for name in relcore.__all__]
    returned = [inspect.signature(f).return_annotation for f in filter(inspect.isfunction, public)]
    results = {kind for kind in returned if dataclasses.is_dataclass(kind) and holds_records(kind)}
    assert {relcore.Result, relcore.StateTable, relcore.Fits} <= results
    assert [kind for kind in results if not hasattr(kind, "to_frame")] == []


def test_cut_sets_as_a_table():
    frame = relcore.minimal_cuts(pair(Fixed(0.9))).to_frame()
    assert [(set(row.parts), row.order) for row in frame.itertuples()] == [({MARKUP, "B"}, 2)]


def test_a_table_with_no_rows_keeps_its_columns():
    perfect = Network(links=[Link("s", "t")], sources=["s"], sinks=["t"])
    frame = relcore.minimal_cuts(perfect).to_frame()
    assert (len(frame), list(frame.columns)) == (0, ["parts", "order"])


def test_the_states_of_a_pair_as_a_table():
    frame = relcore.state_table(pair(Fixed(0.9))).to_frame()
    assert sorted(frame.probability) == pytest.approx([0.01, 0.09, 0.09, 0.81])
    assert frame.probability[frame.works].sum() == pytest.approx(0.99)


def test_each_engines_answer_is_in_its_row():
    runs = relcore.compare_engines(pair(Fixed(0.9)), engines=["exact", "states"]).to_frame()
    assert list(runs.engine) == ["exact", "states"]
    assert list(runs.unreliability) == pytest.approx([0.01, 0.01])


def test_fitted_parameters_are_columns():
    frame = relcore.fit([10, 20, 30], dist="exponential").to_frame()
    assert (frame["rate"][0], frame["mean"][0]) == pytest.approx((3 / 60, 20))
    assert frame["mean_low"][0] < 20 < frame["mean_high"][0]


def test_a_reliability_near_one_is_never_shown_as_one():
    rows = shown(relcore.analyze(pair(Exponential(rate=1e-9)), times=[1]))
    assert ["1", "1 − 1e-18", "1e-18"] in [row[:3] for row in rows]
    assert ["mttf", "1.5e9"] in rows


def test_a_simulated_figure_is_shown_with_its_interval():
    result = relcore.analyze(pair(Exponential(mean=100)), "monte-carlo", times=[100], seed=1)
    estimate, interval = relcore.format_estimate(result.mttf), relcore.format_interval(result.mttf)
    assert ["mttf", f"{estimate} ({interval})"] in shown(result)


def test_the_long_run_is_shown_above_the_curve():
    model = pair(Exponential(mean=90), repair=Exponential(mean=10))
    assert ["unavailability", "0.01"] in shown(relcore.availability(model, times=[100]))


def test_names_stay_text():
    model = pair(Fixed(0.9))
    assert MARKUP in [row[0] for row in shown(relcore.importance(model))]
    assert [MARKUP, repr(Fixed(0.9))] in shown(model)


def test_a_long_table_says_how_many_rows_are_left_out():
    result = relcore.analyze(pair(Exponential(mean=100)), times=range(100))
    assert "70 more rows not shown" in result._repr_html_()
