"""The controls that correct how a file is read. Each shows the value that is in use."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from typing import Any

import streamlit as st

import relcore
from dashboard.editing.draft.lives import FORMS, PARAMETERS
from dashboard.editing.draft.typed_numbers import NumberFormat
from dashboard.editing.parts.part_fields import FIELDS
from dashboard.formatting import digits, escaping
from dashboard.state.upload import AnyReading, Upload
from dashboard.views.life_form import life_form
from dashboard.widgets.inputs import Form, synced, synced_choice
from relcore import format_count

_SPARE_FIELDS = FIELDS["spares"].fields.values()
# The label and the quantity of each role of a data sheet or an FMECA.
_OF_SAFETY = {
    "du rate": ("λDU, dangerous undetected", "rate"),
    "dd rate": ("λDD, dangerous detected", "rate"),
    "dangerous rate": ("λD, dangerous", "rate"),
    "su rate": ("λSU, safe undetected", "rate"),
    "sd rate": ("λSD, safe detected", "rate"),
    "safe rate": ("λS, safe", "rate"),
    "diagnostic coverage": ("Diagnostic coverage", "share"),
    "detected beta": ("βD, for detected failures", "share"),
    "partial test interval": ("Partial test interval", "time"),
    "partial test coverage": ("Partial test coverage", "share"),
    "hidden repair": ("Repair of hidden failures (MRT)", "time"),
    "mission time": ("Mission time", "time"),
    "mode": ("Failure mode", ""),
    "mode ratio": ("Mode ratio", "share"),
    "effect": ("Dangerous or safe", ""),
    "detection": ("Detected or hidden", ""),
}
_ROLES = {
    "ignore": "Not used",
    "from": "From node",
    "to": "To node",
    "id": "Name",
    **{p.name: PARAMETERS[p.name].label for _, form in FORMS.values() for p in form.parameters},
    "mean": "MTBF or mean life",
    "dist": "Distribution",
    "life": "Whole life, as text",
    "inverse scale": "1 / Weibull scale",
    "b10": "B10 life",
    "period": "Time that a reliability is for",
    "length": "Length, for a rate per km",
    "duty": "Duty cycle",
    "factor": "Factor on the failure rate",
    "error factor": "Error factor",
    "unit": "Unit of the row",
    "type": "Type of part",
    "count": "Quantity, all needed",
    "parallel": "Units in parallel",
    "needed": "Units needed",
    "redundancy": "Redundancy (2oo3, N+1)",
    "spares": "Spares",
    **{f.column: f"Spares' {f.label.lower()}" for f in _SPARE_FIELDS if f.column},
    "common cause": "Common-cause group",
    "common cause beta": "Common-cause β",
    "repair": "Repair time (MTTR)",
    "repair rate": "Repair rate",
    "test interval": "Proof test interval",
    "first test": "First proof test",
    **{role: label for role, (label, _) in _OF_SAFETY.items()},
    "test rate": "Proof tests per unit of time",
    "spare test interval": "Spares' test interval",
    "spare first test": "Spares' first test",
    "logistic delay": "Logistic delay (MLDT)",
    "maintenance interval": "Maintenance (PM) interval",
    "maintenance duration": "Maintenance (PM) duration",
    "cost": "Cost of one unit",
    "maintenance cost": "Cost of a planned stop",
    "failure cost": "Cost of a failure",
    "downtime cost": "Cost of system downtime",
    "capacity": "Capacity or rating",
    "demand": "Demand or load",
    "customers": "Customers",
    "in service": "In service",
    "out of service": "Out of service",
    "directed": "One-way (yes or no)",
    "two-way": "Two-way (yes or no)",
    "node": "Node's name",
    "link": "Link's name",
    "component": "Component",
    "shared": "Shared component",
    "terminal": "Source or sink",
    "vote": "Vote k",
    "level": "Level of assembly",
    "x": "Position x",
    "y": "Position y",
}
_ROLES |= {f.column: f.label for f in FIELDS.values() if f.column and f.column not in _ROLES}
_GATE_ROLES = {
    "gate": "Type of gate",
    "inputs": "Inputs",
    "parent": "Gate above",
    "min": "Inputs that must occur",
    "label": "Description",
}
TIMES = ("s", "min", "h", "day", "week", "month", "year")
MARKS = {None: "Automatic", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
_UNITS = {
    "rate": (
        "per hour",
        "FIT",
        "per million hours",
        "per day",
        "per month",
        "per year",
        "per km per year",
    ),
    "probability": ("%", "ppm"),
    "time": TIMES,
    "share": ("%",),
    "length": ("km", "m", "mile"),
    "flow": ("%", "kW", "MW", "kVA", "MVA", "A", "L/s", "m³/h", "t/h", "Mbit/s", "Gbit/s"),
    "cost rate": ("per h", "per day", "per year"),
}
_QUANTITIES = {
    **{name: parameter.quantity for name, parameter in PARAMETERS.items()},
    **dict.fromkeys(("b10", "period"), "time"),
    **{f.column: f.quantity.replace("probability", "share") for f in FIELDS.values() if f.column},
    **dict.fromkeys(("inverse scale", "repair rate", "test rate"), "rate"),
    **dict.fromkeys(("capacity", "demand"), "flow"),
    "downtime cost": "cost rate",
    **dict.fromkeys(("duty", "common cause beta"), "share"),
    "length": "length",
    **{role: quantity for role, (_, quantity) in _OF_SAFETY.items()},
}
ENCODINGS = {
    None: "Automatic",
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp949": "Korean",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "big5hkscs": "Chinese, traditional",
    "mac-roman": "Mac Roman",
    "cp850": "DOS",
}
_COMPONENT_TABLE = "CSV or xlsx, with a column of names and columns such as MTBF or reliability."
_MOST_COLUMNS = 60
_COLUMNS_IN_VIEW = 7
_MOST_NODES = 2000
_FIELD_WIDTH = 220
_FIRST_LIFE = relcore.Fixed(0.9)


def show(upload: Upload[relcore.Reading], reading: relcore.Reading) -> None:
    _mission_time(upload, reading)
    if reading.format == "open-psa":
        text = "For a model whose gates are in one Open-PSA file, and its data in another."
        _tree(upload, "Second file of the model (optional)", text)
        return
    is_tree = any(column.table == "gates" for column in reading.columns)
    if isinstance(reading.model, relcore.FaultTree) and not is_tree:
        return
    left, right = st.columns([3, 2], gap="large")
    with left:
        _columns(upload, reading)
        _file(upload, reading)
    with right:
        if reading.nodes and not is_tree:
            _network(upload, reading)
            _demand_and_downtime_cost(upload, reading)
        if is_tree:
            _tree(upload, "Table of events (optional)", _COMPONENT_TABLE)
        elif reading.nodes or reading.columns or upload.options.get("components"):
            _lives(upload, reading)


def _mission_time(upload: Upload[relcore.Reading], reading: relcore.Reading) -> None:
    """It is shown only for a file that needs it."""
    given = upload.options.get("mission_time")
    if given is not None or (reading.question and reading.question.option == "mission_time"):
        st.text_input(
            "Mission time",
            help="The time after which the failures that a proof test misses are found.",
            placeholder="12 years",
            width=_FIELD_WIDTH,
            **synced(
                f"upload-mission-{upload.token}",
                given or "",
                lambda text: upload.correct("mission_time", text.strip() or None),
            ),
        )


def template_button(kind: str, label: str) -> None:
    st.download_button(
        label,
        relcore.TEMPLATES[kind],
        f"{kind}.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
        type="tertiary",
    )


def select(
    label: str,
    choices: Mapping[Any, str],
    value: object,
    change: Callable[[Any], None],
    *,
    key: str = "",
    **appearance: Any,
) -> None:
    names = {**choices} if value in choices else {**choices, value: str(value)}
    values = {name: choice for choice, name in names.items()}
    chosen = synced_choice(
        f"upload-{key or label}", list(values), names[value], lambda name: change(values[name])
    )
    st.selectbox(label, **chosen, **appearance)


def _columns(upload: Upload[relcore.Reading], reading: relcore.Reading) -> None:
    columns = reading.columns[:_MOST_COLUMNS]
    for table in dict.fromkeys(column.table for column in columns):
        in_table = [column for column in columns if column.table == table]
        st.markdown(f"**{table.capitalize()}:** {format_count(len(in_table), 'column')}")
        scrolls = len(in_table) > _COLUMNS_IN_VIEW
        with st.container(height=290 if scrolls else "content", border=scrolls, gap="xsmall"):
            for column in in_table:
                units = _UNITS.get(_QUANTITIES.get(column.role, ""), ())
                roles = _GATE_ROLES | _ROLES if table == "gates" else _ROLES
                show_column(upload, column, roles, units)
    if len(reading.columns) > len(columns):
        st.caption(f"The first {len(columns)} of {len(reading.columns):,} columns are shown.")


def show_column(
    upload: Upload[AnyReading],
    column: relcore.Column,
    roles: Mapping[str, str],
    known_units: Sequence[str],
    *,
    is_narrow: bool = False,
) -> None:
    """Show a column's heading and first values, and choices of its role and of its unit."""
    if is_narrow:
        heading, (role, unit) = st.container(), st.columns([5, 3], gap="xsmall")
    else:
        heading, role, unit = st.columns([5, 4, 3], vertical_alignment="center", gap="xsmall")
    heading.html(
        '<div style="line-height:1.2;overflow:hidden;white-space:nowrap;text-overflow:ellipsis">'
        f"{escape(column.heading)}<br>"
        f'<small style="opacity:0.65">{escape(" · ".join(column.examples))}</small></div>'
    )
    name, hidden = escaping.markdown(column.heading), {"label_visibility": "collapsed"}
    with role:
        change = partial(upload.map_column, column)
        select(f"Role of {name}", roles, column.role, change, key=f"role-{column.key}", **hidden)
    if known_units:
        with unit:
            # The unit in the heading of a flow or a cost can be changed, but not taken away.
            is_amount = _QUANTITIES.get(column.role) in ("flow", "cost rate")
            no_unit = "" if is_amount else "as given"
            units = {no_unit: "no unit"} | {text: text for text in known_units}
            change = partial(upload.map_column, column, column.role)
            shown = column.unit or no_unit
            select(f"Unit of {name}", units, shown, change, key=f"unit-{column.key}", **hidden)


def _file(upload: Upload[relcore.Reading], reading: relcore.Reading) -> None:
    def option(label: str, name: str, choices: Mapping[Any, str], value: object) -> None:
        select(label, choices, value, partial(upload.correct, name))

    option_value = upload.options.get
    with st.container(horizontal=True):
        if len(reading.sheets) > 1:
            option("Sheet of links", "sheet", {s: s for s in reading.sheets}, reading.sheet)
            others = {s: s for s in reading.sheets if s != reading.sheet}
            automatic = {
                None: f"Found: {', '.join(reading.component_sheets) or 'none'}",
                "": "(none)",
            }
            if option_value("component_sheet") is not None:
                automatic[None] = "Find it"
            option(
                "Sheet of components",
                "component_sheet",
                automatic | others,
                option_value("component_sheet"),
            )
        if upload.name and not upload.data.isascii() and reading.format != "xlsx":
            shown = option_value("encoding") or reading.encoding or None
            option("Encoding", "encoding", ENCODINGS, shown)
        if reading.columns:
            option("Decimal mark", "decimal", MARKS, option_value("decimal"))
            units = {"": "Not stated"} | {unit: unit for unit in TIMES}
            option(
                "Model's time unit",
                "time_unit",
                units,
                option_value("time_unit") or reading.time_unit,
            )


def _network(upload: Upload[relcore.Reading], reading: relcore.Reading) -> None:
    st.markdown("**Network**")
    for column, role, names in zip(
        st.columns(2), ("sources", "sinks"), (reading.sources, reading.sinks), strict=True
    ):
        # If the user clears the list, it stays empty for a new choice, although the reader guesses
        # again.
        chosen = upload.options.get(role)
        shown = list(names) if chosen is None else chosen
        picked = synced(f"upload-{role}", shown, partial(upload.correct, role))
        column.multiselect(
            role.capitalize(),
            list(dict.fromkeys((*reading.nodes[:_MOST_NODES], *shown))),
            default=picked.pop("value"),
            accept_new_options=len(reading.nodes) > _MOST_NODES,
            placeholder=", ".join(names) or "Choose",
            **picked,
        )
    with st.container(horizontal=True):
        directions = {None: "As in the file", False: "All two-way", True: "All one-way"}
        select(
            "Direction",
            directions,
            upload.options.get("directed"),
            partial(upload.correct, "directed"),
        )
        if len(reading.sinks) > 1 and not getattr(reading.model, "demands", None):
            needs = {"any": "Any sink", "all": "Every sink"}
            shown = getattr(reading.model, "require", upload.options.get("require", "any"))
            select("Must reach", needs, shown, partial(upload.correct, "require"))


def _demand_and_downtime_cost(upload: Upload[relcore.Reading], reading: relcore.Reading) -> None:
    """Each field is shown for a file with capacities, or with costs, that does not state it."""
    roles, given = {column.role for column in reading.columns}, upload.options
    asked = {note.option for note in reading.notes}
    model = reading.model if isinstance(reading.model, relcore.Network) else None
    has_capacities = "capacity" in roles or bool(model and model.flow_unit)
    has_costs = not roles.isdisjoint(("failure cost", "maintenance cost"))
    form, unit = Form(upload.token), reading.time_unit
    with st.container(horizontal=True):
        if "demand" in (*given, *asked) or (has_capacities and "demand" not in roles):
            stated = set(model.demands.values()) if model else set()
            form.text(
                "Demand of each sink",
                "upload-demand",
                str(given.get("demand") or ""),
                lambda text: upload.correct("demand", text or None),
                help="With a demand, the system works only while the capacities can carry it. "
                "It may have a unit, as in 40 MW.",
                placeholder=digits.flow(stated.pop(), model.flow_unit)
                if model and len(stated) == 1
                else "None",
            )
        if "downtime_cost" in (*given, *asked) or (has_costs and "downtime cost" not in roles):
            form.number(
                f"Downtime cost (per {unit})" if unit else "Downtime cost",
                "upload-downtime-cost",
                given.get("downtime_cost"),
                partial(upload.correct, "downtime_cost"),
                NumberFormat("cost", least=0, is_optional=True),
                help="The cost of each unit of time for which the system is down.",
                placeholder="None",
            )


def _tree(upload: Upload[relcore.Reading], second_file: str, help_text: str) -> None:
    if upload.options.get("top"):
        st.button("Choose another top gate", on_click=upload.correct, args=("top", None))
    _second_file(upload, second_file, help_text)


def _second_file(upload: Upload[relcore.Reading], label: str, help_text: str) -> None:
    def take() -> None:
        file = st.session_state[key]
        upload.correct("components", file and file.getvalue())

    key = f"upload-components-{upload.token}"
    st.file_uploader(label, key=key, on_change=take, help=help_text)


def _lives(upload: Upload[relcore.Reading], reading: relcore.Reading) -> None:
    for kind, count in (("link", reading.links_without_life), ("node", reading.nodes_without_life)):
        if count or upload.options.get(f"{kind}_life"):
            _missing_lives(upload, kind, count, reading.time_unit)
    _second_file(upload, "Component table (optional)", _COMPONENT_TABLE)


def _missing_lives(upload: Upload[relcore.Reading], kind: str, count: int, time_unit: str) -> None:
    def tick(ticked: bool) -> None:
        upload.correct(option, _FIRST_LIFE if ticked else None)

    option = f"{kind}_life"
    life = upload.options.get(option)
    st.checkbox(
        f"Give a life to the {format_count(count, kind)} with none",
        **synced(f"upload-fill-{kind}", life is not None, tick),
    )
    if life is not None:
        with st.container(border=True):
            change = partial(upload.correct, option)
            life_form(life, key=f"upload-{option}", time_unit=time_unit, on_change=change)
