"""Flags, choices and distributions are read, typed and shown by their kind, plain or nested.

The fields here are made up, so that every kind is tested whether or not a part has one of them.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.editing.draft import drafts
from dashboard.editing.parts.part_fields import parse_value
from relcore import PART_FIELDS, Constant, Exponential, Field, Life, ModelError
from relcore.formats.draft import FileDraft, FileRow, FileTable
from relcore.formats.importer.records.field_values import FieldConverter
from relcore.formats.importer.records.part_fields import FieldColumns
from relcore.formats.importer.vocabulary import ModelVocabulary
from relcore.formats.tables.contents import TableContents
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.numbers import Numbers
from relcore.formats.text.vocabulary import Meaning
from relcore.model.fields import FieldRecord, checked, declare, record_field, with_paths

Shift = StrEnum("Shift", "day night")
FLAG = Field("Sealed", bool, column="sealed")
CHOICE = Field("Shift", Shift, default="day", column="shift")
# The units of a column follow from its role, so this borrows the role of a time that parts have.
WAIT = Field("Wait", Life, path="wait", quantity="time", column="first test")


@dataclass(frozen=True)
class Visit(FieldRecord):
    interval: float = declare(PART_FIELDS["test"].fields["interval"])
    shift: str = declare(CHOICE)
    wait: Life | None = declare(WAIT)


FIELDS = with_paths(
    {"repair": PART_FIELDS["repair"], "sealed": FLAG, "visit": record_field("Visit", Visit)}
)


def read_row(cells):
    """The fields that a row states, in hours. Each heading is the role of its column."""
    row, draft = FileRow("Row 2", cells), FileDraft()
    table = FileTable("links", list(cells), [row])
    layout = Layout(
        table,
        ModelVocabulary("links", {}),
        TableContents(table),
        {role: Meaning(role) for role in cells},
    )
    stated = FieldColumns(layout, Numbers(layout, draft), draft, FIELDS).read(row, "")
    converter = FieldConverter("h", "h", is_stated=True, draft=draft, specification=FIELDS)
    fields = converter.fields(stated, row, "")
    draft.check_cells(skip=False)
    return fields


@pytest.mark.parametrize(
    ("cells", "fields"),
    [
        ({"sealed": "Ja"}, {"sealed": True}),
        ({"sealed": "no"}, {"sealed": None}),
        ({"shift": "Night", "test interval": "2 days"}, {"visit": Visit(48, "night")}),
        ({"shift": "day"}, {}),
        (
            {"test interval": "9", "first test": "2 days", "repair": "constant:time=3"},
            {"visit": Visit(9, wait=Exponential(mean=48)), "repair": Constant(3)},
        ),
        (
            {"test interval": "9", "first test": "constant:time=30 min"},
            {"visit": Visit(9, wait=Constant(0.5))},
        ),
    ],
)
def test_a_row_gives_each_kind(cells, fields):
    assert read_row(cells) == fields


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"sealed": "perhaps"}, "column 'sealed': write yes or no, not 'perhaps'"),
        ({"shift": "nigth"}, "one of day, night; not 'nigth'. Did you mean 'night'"),
        ({"shift": "night"}, "a shift needs a test interval in the same row"),
        ({"first test": "-1"}, "a first test must be 0 or more"),
    ],
)
def test_a_bad_cell_is_refused(cells, message):
    with pytest.raises(ModelError, match=message):
        read_row(cells)


def test_a_flag_that_is_off_is_left_out_unless_it_has_a_default():
    assert checked(FLAG, False) is None
    assert checked(replace(FLAG, default=True), False) is False


def test_a_choice_is_stored_as_a_plain_word():
    assert repr(Visit(9, Shift.night).to_dict()) == "{'interval': 9.0, 'shift': 'night'}"


def test_typed_text_gives_each_kind():
    assert [parse_value(FLAG, text, "h") for text in ("Yes", "no", "")] == [True, False, None]
    assert parse_value(CHOICE, " Night ", "h") == "night"
    with pytest.raises(ModelError, match="type yes or no"):
        parse_value(FLAG, "perhaps", "h")
    with pytest.raises(ModelError, match="the choices are day and night"):
        parse_value(CHOICE, "noon", "h")


def test_each_kind_has_a_short_text():
    entry = {"sealed": True, "shift": "night", "wait": Exponential(mean=4).to_dict()}
    texts = {"sealed": "yes", "shift": "night", "wait": "Exponential mean=4"}
    assert drafts.field_texts(entry) == texts


def one_control(field, value, panel):
    from dashboard.views.design.selection import Selection
    from dashboard.widgets.inputs import Form

    selection = Selection(panel, Form(), [None])
    selection.control(field, field.label, "key", lambda _: value, lambda _, new: new)


@pytest.mark.parametrize(
    ("field", "value", "use", "expected"),
    [
        (FLAG, None, lambda app: app.checkbox[0].check(), True),
        (CHOICE, "day", lambda app: app.selectbox[0].select("night"), "night"),
        (replace(CHOICE, default=None), None, lambda app: app.selectbox[0].select("day"), "day"),
        (WAIT, None, lambda app: app.text_input[0].input("2 days"), Exponential(mean=48)),
        (WAIT, Constant(3), lambda app: app.text_input[0].input("5"), Constant(5)),
        (WAIT, Constant(3), lambda app: app.button(key="no-wait").click(), None),
    ],
)
def test_the_panel_has_a_control_for_each_kind(field, value, use, expected):
    entered = []
    panel = SimpleNamespace(
        time_unit="h",
        parts=[],
        edit=lambda _edit, _ids, change: entered.append(change(None)),
    )
    app = AppTest.from_function(one_control, args=(field, value, panel), default_timeout=120).run()
    use(app).run()
    assert not app.exception
    assert entered == [expected]
