"""Every field of a part reaches every place that lists fields.

The cases are generated from `PART_FIELDS`, so a new field is tested without a change here.
"""

from dataclasses import replace
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import relcore
from dashboard.editing.draft import drafts, lives
from dashboard.editing.parts.part_fields import FIELDS, choices, exponential_times, label_of
from dashboard.editing.tables import cell_edits, mode_cells, pasted_cells, rows
from dashboard.report.part_texts import alternative_texts, maintenance_texts, mode_texts, part_texts
from dashboard.state.workspace import Workspace
from dashboard.views import upload_options
from relcore import (
    Alternative,
    Exponential,
    Life,
    Link,
    Mode,
    ModelError,
    Network,
    Node,
    Part,
    Spare,
)
from relcore.analyses.what_if.sweep_parameters import checked_change
from relcore.formats.text import vocabulary

MODEL_FILE_PAGE = Path(__file__).parents[2] / "docs/reference/model-file.md"
# Without values of their own, these are the life and the repair of the part.
INHERITED = {f"{owner}.{key}" for owner in ("spares", "alternatives") for key in ("life", "repair")}
# The test of a spare finds every failure.
NOT_OF_A_SPARE = {"spares.test.coverage", "spares.test.full_interval"}
NOT_GENERATED = {"life", "alternatives.name", "modes.id", "modes.life", *INHERITED, *NOT_OF_A_SPARE}
VALUES = [path for path, field in FIELDS.items() if not field.fields and path not in NOT_GENERATED]
"""The paths of the numbers, flags, choices and distributions."""
# A row has no room for a list of alternatives, and no analysis that is swept reads them.
OWN_VALUES = [path for path in VALUES if not path.startswith("alternatives.")]
PART_VALUES = [path for path in OWN_VALUES if not path.startswith("modes.")]


def example(path):
    """A valid value that is not the default. Later fields get smaller numbers: needed < count."""
    field, rank = FIELDS[path], VALUES.index(path)
    if field.kind is bool:
        return not field.default
    if words := choices(field):
        return next(word for word in words if word != field.default)
    if field.kind is Life:
        return Exponential(mean=60.5 - rank)
    if field.kind is int:
        return 200 - 3 * rank
    if path == "maintenance.duration":  # It must stay below half of the interval.
        return 100.5
    return (63 - rank) / 128 if field.quantity == "probability" else 900.5 - rank


def changed(path):
    """Another valid value."""
    field, value = FIELDS[path], example(path)
    if field.kind is bool:
        return not value
    if words := choices(field):
        return next(word for word in words if word != value)
    if field.kind is Life:
        return Exponential(mean=value.mean / 2)
    return value - 1 if field.kind is int else value / 2


def with_changed(part, path):
    if path == "maintenance.basis":
        part = part.with_value("maintenance.first", None).with_value("maintenance.stagger", None)
    return part.with_value(path, changed(path))


def plain(value):
    """The value, with the mean in place of a distribution."""
    return value.mean if isinstance(value, Life) else value


def typed(value):
    """The value as a user types it."""
    return ("no", "yes")[value] if isinstance(value, bool) else str(plain(value))


def example_part(start, left_out):
    part = replace(start, alternatives=[Alternative("other", cost=1)])
    for path in (path for path in VALUES if not path.startswith(left_out)):
        part = part.with_value(path, example(path))
    return part


def network_with(part):
    pump = Link("s", "t", id="pump", **part.part_fields())
    return Network(links=[pump], sources=["s"], sinks=["t"], time_unit="h")


# No one part can have every field: spares, a coverage and failure modes exclude each other.
LIFE = Exponential(mean=7000)
PARTS = {
    "coverage": example_part(Part(LIFE), ("modes", "spares", "hand_back")),
    "spares": example_part(Part(LIFE, spares=[Spare()]), ("modes", "test.coverage")),
    "modes": example_part(
        Part(modes=[Mode("worn", LIFE)]),
        ("test", "spares", "hand_back", "alternatives.", "maintenance", "failure_cost"),
    ),
}


def part_with(path):
    return next(part for part in PARTS.values() if path in part._fields_in_use)


def test_the_example_parts_have_every_field():
    in_use = set().union(*(part._fields_in_use for part in PARTS.values()))
    assert in_use == FIELDS.keys() - INHERITED - NOT_OF_A_SPARE
    for part in PARTS.values():
        assert network_with(part)._fields_in_use == part._fields_in_use


@pytest.mark.parametrize("path", FIELDS)
def test_the_reference_page_names_the_field(path):
    assert f"`{path.rpartition('.')[2]}`" in MODEL_FILE_PAGE.read_text(encoding="utf-8")


@pytest.mark.parametrize("path", [path for path in VALUES if FIELDS[path].kind is not Life])
def test_a_bad_value_is_refused_under_the_label(path):
    field = FIELDS[path]
    out_of_bounds = [bound - 1 for bound in (field.least, field.above) if bound is not None]
    out_of_bounds += [field.most + 1] if field.most is not None else []
    for value in ("many", float("nan"), *out_of_bounds):
        with pytest.raises(ModelError, match=f"'{field.label}' must be"):
            part_with(path).with_value(path, value)


@pytest.mark.parametrize("path", VALUES)
def test_another_time_unit_scales_times_and_rates_only(path):
    factor = {"time": 4, "rate": 1 / 4}.get(FIELDS[path].quantity, 1)
    before = plain(example(path))
    assert plain(part_with(path).scaled(4).value_of(path)) == (
        before if factor == 1 else before * factor
    )


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.parametrize("suffix", ["json", "graphml", "csv"])
def test_a_file_holds_every_field(suffix, name, tmp_path):
    part = PARTS[name]
    if suffix == "csv":
        # A table has no alternatives, and gives a proof test only to a mode that is no trip.
        part = replace(part, alternatives=None).with_value("modes.effect", None)
    file = tmp_path / f"model.{suffix}"
    relcore.save(network_with(part), file)
    assert relcore.load(file).part("pump") == part
    in_minutes = relcore.load(file, time_unit="min").part("pump")
    for path in OWN_VALUES:
        expected = plain(part.scaled(60).value_of(path))
        assert plain(in_minutes.value_of(path)) == pytest.approx(expected), path


@pytest.mark.parametrize("path", OWN_VALUES)
def test_the_components_table_shows_and_changes_the_field(path):
    part, field = part_with(path), FIELDS[path]
    draft = drafts.from_model(network_with(part))
    column = next((k for k, f in mode_cells.FIELDS.items() if f == field), label_of(field))
    row = rows.rows(draft, "links")[path not in PART_VALUES]
    assert column in rows.columns("links")
    assert row[column] == typed(example(path))
    result = cell_edits.changed(draft, "links", {rows.key(row): {column: typed(changed(path))}})
    assert drafts.to_network(result.draft).part("pump") == with_changed(part, path)


@pytest.mark.parametrize("name", ["spares", "coverage"])
def test_a_pasted_parts_list_gives_every_field(name):
    paths = [path for path in PART_VALUES if path in PARTS[name]._fields_in_use]
    cells = {"name": "pump", "spares": str(len(PARTS[name].spares or ()))}
    cells |= {FIELDS[path].column: typed(example(path)) for path in paths}
    text = "\n".join(map("\t".join, [cells, cells.values()]))
    draft = drafts.from_model(network_with(Part(LIFE)))
    pasted = pasted_cells.matched(draft, relcore.read_parts(text, time_unit=draft.get("time_unit")))
    part = drafts.to_network(pasted.draft).part("pump")
    assert [part.value_of(path) for path in paths] == list(map(example, paths))


@pytest.mark.parametrize("path", [path for path in OWN_VALUES if FIELDS[path].sweep])
def test_a_sweep_finds_and_changes_the_field(path):
    field, network = FIELDS[path], network_with(part_with(path))
    if path == "capacity":  # It matters only with a demand.
        network = replace(network, nodes=[Node("s"), Node("t", demand=1)])
    present = relcore.sweep_parameters(network, "availability")[field.sweep]
    assert present == {"pump": pytest.approx(plain(example(path)), rel=1e-12)}
    assert (field.sweep in relcore.sweep_parameters(network)) != field.repair_only
    change = checked_change(network, "availability", field.sweep, None, relative=False)
    value = plain(changed(path))
    assert plain(change.to(value).part("pump").value_of(path)) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("path", VALUES)
def test_the_report_gives_the_value(path):
    part = part_with(path)
    rows = [part_texts(part, repair=True), alternative_texts(part.alternatives[0], repair=True)]
    rows.append(maintenance_texts(part))
    rows += [mode_texts(part, mode, repair=True) for mode in part.modes or ()]
    texts, value = " ".join(text for row in rows for text in row.values()), example(path)
    is_share = FIELDS[path].quantity == "probability"
    assert typed(value) in texts or (is_share and f"{100 * value}%" in texts)


def panel():
    import streamlit as st

    from dashboard.canvas import Sheet
    from dashboard.views.design import inspector
    from dashboard.views.design.panel import Panel

    inspector.show(Panel.of(Sheet.of(st.session_state["workspace"])))


@pytest.mark.parametrize("path", VALUES)
def test_the_panel_shows_and_changes_the_field(path):
    app = AppTest.from_function(panel, default_timeout=120)
    workspace = app.session_state["workspace"] = Workspace()
    workspace.load(network_with(part_with(path)))
    workspace.select(["pump"])
    app.run()
    assert not app.exception
    field, value = FIELDS[path], example(path)
    # A distribution is changed by the mean in its form.
    label = label_of(field).lower().removeprefix("maintenance ")
    controls = (*app.text_input, *app.number_input)
    controls += (*app.checkbox, *app.selectbox)
    shown = (value, typed(value))
    (control,) = (c for c in controls if c.value in shown and label in c.label.lower())
    control.set_value(type(control.value)(plain(changed(path)))).run()
    assert drafts.to_network(workspace.draft).part("pump") == with_changed(part_with(path), path)


@pytest.mark.parametrize(
    ("enter", "label"),
    [
        (lambda: lives.checked_parameter(lives.PARAMETERS["sd"], 0), "Std. deviation"),
        (lambda: exponential_times(FIELDS["repair"], -1), "MTTR"),
        (lambda: Exponential(1, error_factor=0.5), "Error factor"),
        (lambda: relcore.LinearLoad(0, 1), "Base rate"),
    ],
)
def test_other_values_that_are_typed_on_the_page_are_refused_under_their_labels(enter, label):
    with pytest.raises(ModelError, match=f"^'{label}' must be (greater than|at least)"):
        enter()


def test_the_open_dialog_names_every_role_of_a_column_once():
    assert set(vocabulary.ROLES) <= upload_options._ROLES.keys()
    assert len(set(upload_options._ROLES.values())) == len(upload_options._ROLES)
