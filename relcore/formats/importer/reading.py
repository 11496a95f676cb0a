"""Read a file of any format, and report what was understood."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any, Unpack

from relcore.errors import LimitError, ModelError
from relcore.formats import registry
from relcore.formats.draft import FileDraft, question
from relcore.formats.file_io import content_of
from relcore.formats.importer import roles, sheets
from relcore.formats.importer.network import (
    demands,
    dependent_fields,
    part_types,
    plausibility,
    series,
)
from relcore.formats.importer.network.assembly import Assembly
from relcore.formats.importer.network.terminals import find_terminals
from relcore.formats.importer.records.entries import (
    RowEntry,
    entries_of,
    unify_spellings,
)
from relcore.formats.importer.records.time_units import (
    convert_to_model_unit,
    take_downtime_cost,
    take_mission_time,
)
from relcore.formats.importer.rules import safety
from relcore.formats.importer.tree.assembly import fault_tree
from relcore.formats.importer.typed_values import in_natural_unit
from relcore.formats.native import document, model_file
from relcore.formats.options import Options, Source, check_options
from relcore.formats.questions import Choice
from relcore.formats.tables.columns import Column, check_user_roles, describe, layout_of
from relcore.formats.tables.layout import Layout
from relcore.formats.tables.reading import TableReading
from relcore.formats.tables.rules import apply_rules
from relcore.formats.text.units import is_clock_time
from relcore.model.checks import at
from relcore.model.fields import value_at
from relcore.model.kinds import Model
from relcore.model.lifetimes import Life
from relcore.model.networks.network import Network
from relcore.model.parts.part import FIELDS_BY_PATH
from relcore.results.record import json_notes
from relcore.wording import format_count, format_list, quoted_list

_PREVIEWED_PARTS = 5
_USUAL_MISSIONS = (10, 15, 20)
# A preview summarises the units, the spares and the times of a test. It lists any other number.
_OTHER_NUMBERS = {
    path: spec
    for path, spec in FIELDS_BY_PATH.items()
    if spec.column
    and spec.kind in (float, int)
    and path not in ("count", "needed", "test.interval", "test.first")
    and not path.startswith("spares.")
}


@dataclass(frozen=True, kw_only=True)
class Reading(TableReading):
    """What was understood of a file: as much as there is, also when there is no `model` yet.

    Attributes
    ----------
    model : Network, ConsecutiveLine or None
    error : ModelError, LimitError or None
        Why there is no model. If the file only leaves something open, `question` says what.
    bad_cells : tuple of BadCell
        Every cell that could not be read. Unless `skip_bad_cells` is given, `error` lists them.
    notes : tuple of Note
        Everything that was dropped or assumed. Those of severity "warning" can change the answer,
        and one that is a `Question` has choices.
    format, encoding, sheet, time_unit : str
        As found, or as given.
    sheets, component_sheets : tuple of str
        All of a workbook's sheets, and those read as component tables.
    columns : tuple of Column
    first_parts : tuple of (str, str)
        The names of the first parts, each with its life and other fields in words.
    nodes, sources, sinks : tuple of str
    links, one_way_links, links_without_life, nodes_without_life : int
    """

    model: Model | None = field(default=None, repr=False)
    format: str = ""
    encoding: str = ""
    sheets: tuple[str, ...] = ()
    sheet: str = ""
    component_sheets: tuple[str, ...] = ()
    nodes: tuple[str, ...] = field(default=(), repr=False)
    sources: tuple[str, ...] = ()
    sinks: tuple[str, ...] = ()
    links: int = 0
    one_way_links: int = 0
    links_without_life: int = 0
    nodes_without_life: int = 0
    first_parts: tuple[tuple[str, str], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The reading as JSON values."""
        values = {k: list(v) if isinstance(v, tuple) else v for k, v in vars(self).items()}
        return values | {
            "model": self.model and document.to_dict(self.model),
            "first_parts": [list(part) for part in self.first_parts],
            "error": self.problem or None,
            "error_details": self.error and self.error.note.to_dict(),
            "bad_cells": [cell.to_dict() for cell in self.bad_cells],
            **json_notes(self.notes),
            "columns": [asdict(c) | {"examples": list(c.examples)} for c in self.columns],
        }


def read(source: Source, /, *, name: str = "", **options: Unpack[Options]) -> Reading:
    """What a file holds. Unlike `load`, it reports bad input in its result and raises nothing.

    Parameters
    ----------
    source : str, path or bytes
        The file, or its content.
    name : str, optional
        The file name of the bytes, whose suffix may tell their format.
    **options
        Those of `load`.

    Returns
    -------
    Reading

    Examples
    --------
    >>> import relcore
    >>> reading = relcore.read(b"from,to,MTBF (h)\\nA,B,2000")
    >>> reading.model, reading.nodes, [column.role for column in reading.columns]
    (None, ('A', 'B'), ['from', 'to', 'mean'])
    """

    def fill(draft: FileDraft) -> Model | None:
        return registry.read_into(draft, *content_of(source, name), options)

    return build_reading(fill, options)


def build_reading(fill: Callable[[FileDraft], Model | None], options: Options) -> Reading:
    """Run the importer. `fill` puts a file's content in the draft, or returns a finished model."""
    draft, results = FileDraft(), dict[str, Any]()
    try:
        check_options(options)
        model = fill(draft)
        if model is None or model_file.reopen(model, options, draft):
            model = _network(draft, options, results)
        elif isinstance(model, Network):
            results |= _summary(model)
        results |= {"model": model, "time_unit": model.time_unit}
    except (ModelError, LimitError) as error:
        results["error"] = _as_question(error, draft).with_traceback(None)
    return Reading(
        notes=tuple(draft.notes),
        bad_cells=tuple(draft.bad_cells),
        format=draft.format,
        encoding=draft.encoding,
        sheets=tuple(draft.sheets),
        sheet=draft.sheet,
        component_sheets=tuple(draft.component_sheets),
        **results,
    )


def _as_question(error: ModelError | LimitError, draft: FileDraft) -> ModelError | LimitError:
    """A test coverage that lacks only a mission time is a question, and not a fault of the file."""
    if error.code != "no-full-interval":
        return error
    years = _USUAL_MISSIONS if is_clock_time(draft.settings.get("time_unit", "")) else ()
    choices = [Choice(f"{n} years", {"mission_time": f"{n} years"}) for n in years]
    note = error.note
    return question(note.text, note.code, "mission_time", parts=note.parts, choices=choices)


def _network(draft: FileDraft, options: Options, results: dict[str, Any]) -> Network:
    """Build the network. `results` collects the fields of the `Reading`, which outlast an error."""
    if (components := options.get("components")) is not None:
        with at(registry.COMPONENTS):
            data, _ = content_of(components)
        registry.read_components_into(draft, data, options)
    layouts = layouts_of(draft, options, results)
    entries, component_rows = entries_in(layouts, draft)
    if draft.tables[0].in_series:
        entries = series.in_series(entries, draft)
    if not draft.native:
        unify_spellings([*entries, *component_rows], draft)
    convert_to_model_unit([*entries, *component_rows], options.get("time_unit"), draft)
    take_mission_time([*entries, *component_rows], options, draft)
    take_downtime_cost([*entries, *component_rows], options, draft)
    if draft.tables[0].kind == "gates":
        tree = fault_tree(layouts, [*entries, *component_rows], options, draft)
        events = (
            event for event in tree.events if event.life and event.id not in tree.unknown_lives
        )
        results["first_parts"] = tuple(
            (event.id, _part_in_words(event.part_fields(), tree.time_unit))
            for event in islice(events, _PREVIEWED_PARTS)
        )
        results |= _summary(tree)
        return tree
    if options.get("top"):
        raise ModelError(registry.NO_TOP)
    draft.check_cells(skip=options.get("skip_bad_cells"))
    assembly = Assembly(entries, options.get("directed"), _component_key(results["columns"]), draft)
    results |= _counts(assembly.nodes, [link.directed for link in assembly.links])
    if component_rows:
        assembly.add_components(component_rows)
    demands.move_to_nodes(assembly.nodes, assembly.links, draft)
    assembly.share_components()
    sources, sinks = find_terminals(assembly.nodes, assembly.links, options, draft)
    results |= {"sources": tuple(sources), "sinks": tuple(sinks)}
    results |= {
        f"{kind}s_without_life": len(assembly.without_life(kind)) for kind in ("link", "node")
    }
    assembly.name_links()
    assembly.fill_lives(options, [*sources, *sinks])
    assembly.note_missing_lives([*sources, *sinks])
    demands.settle(assembly.nodes, assembly.parts, sinks, options.get("demand"), draft)
    dependent_fields.fit_fields_to_lives(assembly.parts, draft)
    if not draft.native:
        plausibility.note_several_units([*assembly.nodes.values(), *assembly.links], draft)
    dependent_fields.repair_settings(options, assembly.parts, draft)
    unit = results["time_unit"] = draft.settings["time_unit"]
    results["first_parts"] = tuple(
        (part.name, _part_in_words(part.fields | {"life": part.life}, unit))
        for part in islice((part for part in assembly.parts if part.life), _PREVIEWED_PARTS)
    )
    if missing := [role for role, names in (("source", sources), ("sink", sinks)) if not names]:
        request = f"Choose {format_list(f'the {role}' for role in missing)}: the file does not say."
        flags = ", ".join(f"--{role}" for role in missing)
        text = f"{request} Its nodes are {quoted_list(assembly.nodes)}."
        raise question(text, "which-terminals", f"{missing[0]}s", flags)
    plausibility.note_dead_ends(assembly.links, [*sources, *sinks], draft)
    return assembly.network(sources, sinks, options.get("require"))


def _component_key(columns: Iterable[Column]) -> str:
    in_network = (
        column for column in columns if column.role == "component" and column.table != "components"
    )
    return next((column.key for column in in_network), "component")


def entries_in(
    layouts: Iterable[Layout], draft: FileDraft
) -> tuple[list[RowEntry], list[RowEntry]]:
    """The entries of the network itself, and those of its component tables."""
    entries: list[RowEntry] = []
    rows: list[RowEntry] = []
    types: list[RowEntry] = []
    for layout in layouts:
        into = (
            types if layout.lists_types else rows if layout.table.kind == "components" else entries
        )
        into.extend(entries_of(layout, draft))
    if types:
        part_types.apply_types(
            [*entries, *rows], [row for row in types if not row.is_out_of_service], draft
        )
    if out_of_service := [entry.name for entry in (*entries, *rows) if entry.is_out_of_service]:
        draft.note(
            f"Out of service, and left out: {quoted_list(out_of_service)}.",
            "out-of-service",
            parts=out_of_service,
        )
    return entries, rows


def layouts_of(draft: FileDraft, options: Options, results: dict[str, Any]) -> list[Layout]:
    """The tables to read, with the role of every column.

    `results` gets the columns even on an error.
    """
    for table in draft.tables:
        safety.take_saved(table, draft)
        roles.split_compound_columns(table)
    every = [
        layout_of(table, sheets.vocabulary_of(table.kind, options, draft)) for table in draft.tables
    ]
    layouts = part_types.classify_tables(every, draft)
    try:
        check_user_roles(every, options.get("columns") or {})
        for layout in layouts:
            layout.all_tables = layouts
        for layout in () if draft.native else layouts:
            apply_rules(layout, draft)
        safety.record(layouts, draft)
    finally:
        shown = (layout for layout in layouts if layout.table.kind != "model")
        results["columns"] = tuple(column for layout in shown for column in describe(layout))
    return layouts


def _counts(nodes: Iterable[str], directions: list[bool]) -> dict[str, Any]:
    return {"nodes": tuple(nodes), "links": len(directions), "one_way_links": sum(directions)}


def _summary(network: Network) -> dict[str, Any]:
    counts = _counts((n.id for n in network.nodes), [link.directed for link in network.links])
    return counts | {
        "sources": network.sources,
        "sinks": network.sinks,
        "links_without_life": sum(link.part is None for link in network.links),
        "nodes_without_life": sum(node.part is None for node in network.nodes),
    }


def _part_in_words(fields: Mapping[str, Any], time_unit: str) -> str:
    """A part as the user can check it: "exponential, MTBF 250,000 h; 2 of 3 units needed"."""
    life, repair, test = (fields.get(key) for key in ("life", "repair", "test"))
    if modes := fields.get("modes"):
        facts = [f"failure modes {quoted_list([mode.id for mode in modes])}"]
        test = next((mode.test for mode in modes if mode.test), None)
    else:
        facts = [_life_in_words(life, time_unit) if life else "never fails"]
    if life and life.data:
        facts.append(f"fitted to {life.data.units:,} units")
    if life and life.error_factor:
        facts.append(f"error factor {life.error_factor:g}")
    if count := fields.get("count"):
        needed = fields.get("needed") or (None if "capacity" in fields else count)
        facts.append(f"{needed:,} of {count:,} units needed" if needed else f"{count:,} units")
    if spares := fields.get("spares"):
        facts.append(format_count(len(spares), f"{spares[0].standby_type} spare"))
    if repair:
        facts.append(f"repair {repair.dist}, mean {_time_in_words(repair.mean_time, time_unit)}")
    if delay := fields.get("delay"):
        facts.append(f"delay {_time_in_words(delay.mean_time, time_unit)}")
    if stops := fields.get("maintenance"):
        facts.append(f"stops by {stops.basis}" + ", staggered" * bool(stops.stagger))
    if test:
        facts.append(f"tested every {_time_in_words(test.interval, time_unit)}")
    for path, spec in _OTHER_NUMBERS.items():
        if (value := value_at({**fields, "test": test}, path)) not in (None, spec.default):
            shown = (
                _time_in_words(value, time_unit) if spec.quantity == "time" else f"{value:,.15g}"
            )
            facts.append(f"{spec.label.lower()} {shown}")
    return "; ".join(facts)


def _life_in_words(life: Life, unit: str) -> str:
    if life.dist == "exponential":
        return f"exponential, MTBF {_time_in_words(life.mean_time, unit)}"
    values, known = life._given(), life.parameters()
    shown = []
    for name, value in values.items():
        parameter_unit = unit if known[name].quantity == "time" else ""
        shown.append(f"{known[name].symbol or name} {_time_in_words(value, parameter_unit)}")
    return ", ".join([life.dist.replace("weibull", "Weibull"), *shown])


def _time_in_words(number: float, unit: str) -> str:
    if natural := in_natural_unit(number, unit):
        return natural
    # A reliability close to 1 keeps all its digits.
    digits = (
        f"{number:,.0f}"
        if 1e4 <= number < 1e12
        else f"{number:,.{15 if 0.999 < number < 1 else 6}g}"
    )
    is_plural = unit in ("day", "week", "month", "year", "cycle", "demand", "mile") and number != 1
    return f"{digits} {unit}{'s' * is_plural}".strip()
