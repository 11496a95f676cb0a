"""The report's description of a system: its drawings, its success rule, parts and common causes."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from threading import Event

import relcore
from dashboard.canvas import Overlay, Shading, gate_rule
from dashboard.computing.gate_probabilities import gate_probabilities
from dashboard.computing.settings import Settings
from dashboard.editing.draft import drafts, tree_drafts
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Columns, Table, estimate_columns
from dashboard.report.document import Document
from dashboard.report.part_texts import (
    alternative_texts,
    cause_text,
    fit_remarks,
    maintenance_texts,
    mode_texts,
    part_texts,
)
from dashboard.sections.blocks import DataTable
from relcore import FaultTree, Link, Measure, Network, Node, Point

_PLACES, _CAPACITY = "Used as", relcore.PART_FIELDS["capacity"].label
_GATES_LISTED, _DEMANDS_LISTED = 60, 12


@dataclass(frozen=True)
class SystemDescription:
    """With repair, the parts' repairs and tests are listed. Otherwise their R at `time` is."""

    report: Document
    measure: Measure
    time: float
    settings: Settings
    cancel: Event | None

    def add(self, network: Network, design: str = "") -> None:
        whose = digits.quoted_names([design]) if design else "the system"
        if isinstance(network, FaultTree):
            self._add_tree(network, whose)
            self._add_tables(network, whose)
            return
        self.report.text(_success_rule(network, "The system"))
        repairs = self.measure.with_repair
        self.report.drawing(f"The diagram of {whose}.", network, repairs=repairs)
        self._add_tables(network, whose)
        for name, (inner, copies) in subsystems_used(network).items():
            self.report.subheading(f"Subsystem '{name}'")
            uses = "once" if copies == 1 else f"as {copies:,} copies"
            self.report.text(f"The system contains it {uses}.", _success_rule(inner, "It"))
            self.report.drawing(
                f"The diagram of '{name}'.", network, subsystem=name, repairs=repairs
            )
            self._add_tables(inner, f"'{name}'")

    def _add_tree(self, tree: FaultTree, whose: str) -> None:
        meaning, by_id = gate_probabilities(tree, self.measure, self.time, cancel=self.cancel)
        houses = (
            f"The house event '{event.id}' is set to {str(event.state).lower()}."
            for event in tree.events
            if event.state is not None
        )
        rule = f"The system has failed while the top event, '{tree.top}', has occurred."
        self.report.text(rule, *houses)
        overlay = Overlay(probabilities=Shading(meaning, by_id))
        self.report.drawing(f"The fault tree of {whose}.", tree, overlay)
        self.report.table(_gate_table(tree, f"The gates of {whose}. Q is the {meaning}.", by_id))

    def _add_tables(self, network: Network, whose: str) -> None:
        points: dict[str, Point] = {}
        with_repair = self.measure.with_repair
        if not with_repair:
            points = relcore.part_reliabilities(network, self.time)
            trials, seed = self.settings.trials, self.settings.seed
            if network.subsystems:
                points |= relcore.subsystem_reliabilities(
                    network, self.time, trials=trials, seed=seed, cancel=self.cancel
                )
        if rows := _part_rows(network, repair=with_repair):
            caption = f"The parts of {whose}"
            caption += f", and the reliability R of each{self._when(network)}." if points else "."
            caption += _on_units(network)
            if network.flow_unit and any(_CAPACITY in row for row in rows.values()):
                caption += f" Capacities are those of one unit, in {network.flow_unit}."
            remark = "For a member of a common cause, R counts only its independent failures."
            legend = [remark] if points and network.common_cause else []
            legend += fit_remarks(network)
            self._add_table(network, "Parts", caption, rows, points, legend)
            parts = [name for name in rows if name in network.parts]
            self._add_modes(network, whose, parts)
            self._add_maintenance(network, whose, parts)
            self._add_alternatives(network, whose, parts)
        if groups := network.common_cause:
            rows = {
                g.id: {
                    "Common cause": g.id,
                    "Members": ", ".join(g.members),
                    "Share": cause_text(
                        g, as_rate=with_repair and _is_timed(network, g.members[0])
                    ),
                }
                for g in groups
            }
            timed = any(group.id in points for group in groups)
            legend = ["R is the probability that the common cause has not occurred."] * timed
            caption = f"The common causes of {whose}."
            self._add_table(network, "Common causes", caption, rows, points, legend)

    def _add_modes(self, network: Network, whose: str, parts: Sequence[str]) -> None:
        rows = {
            f"{name}/{mode.id}": {"Part": name}
            | mode_texts(
                network.part(name), mode, network.time_unit, repair=self.measure.with_repair
            )
            for name in parts
            for mode in network.part(name).modes or ()
        }
        if rows:
            caption = f"The failure modes of one unit of each part of {whose}.{_on_units(network)}"
            self._add_table(network, "Failure modes", caption, rows, {}, (), in_order=True)

    def _add_maintenance(self, network: Network, whose: str, parts: Sequence[str]) -> None:
        plans = {name: maintenance_texts(network.part(name), network.time_unit) for name in parts}
        rows = {name: {"Part": name} | texts for name, texts in plans.items() if texts}
        if rows and self.measure.with_repair:
            caption = f"The maintenance plan of {whose}, for each unit.{_on_units(network)}"
            self._add_table(network, "Maintenance plan", caption, rows, {}, (), in_order=True)

    def _add_alternatives(self, network: Network, whose: str, parts: Sequence[str]) -> None:
        rows = {
            f"{name}/{other.name}": {"Part": name}
            | alternative_texts(other, network.time_unit, repair=self.measure.with_repair)
            for name in parts
            for other in network.part(name).alternatives or ()
        }
        if rows:
            caption = f"The alternatives to the parts of {whose}. No figure depends on them."
            self._add_table(network, "Alternative parts", caption, rows, {}, ())

    def _add_table(
        self,
        network: Network,
        name: str,
        caption: str,
        rows: Mapping[str, Mapping[str, str]],
        points: Mapping[str, Point],
        legend: Sequence[str],
        *,
        in_order: bool = False,
    ) -> None:
        """A column for each field that some row has, and then R.

        The columns are in the order of a part's fields, unless the rows are already `in_order`.
        """
        fields = [] if in_order else [field.label for field in relcore.PART_FIELDS.values()]
        labels = dict.fromkeys(label for row in rows.values() for label in row)
        table: Table = {
            label: [row.get(label, "") for row in rows.values()]
            for label in sorted(labels, key=lambda x: fields.index(x) if x in fields else -1)
        }
        data, shown = dict(table), dict(table)
        if any(row_points := [points.get(row) for row in rows]):
            label = f"R{self._when(network)}"
            data |= estimate_columns(label, [p.reliability if p else None for p in row_points])
            shown[label] = [
                Cell.of(p.reliability, p.unreliability) if p else "" for p in row_points
            ]
        self.report.table(DataTable(name, caption, data, shown, legend, text_columns=len(table)))

    def _when(self, network: Network) -> str:
        return digits.at_time(network, self.time)


def _on_units(network: Network) -> str:
    unit = network.time_unit if network.is_timed else ""
    return unit and f" Times are in {unit}, and rates per {unit}, unless a unit is given."


def _is_timed(network: Network, member: str) -> bool:
    return (network.modes.get(member) or network.part(member)).life.timed


def subsystems_used(network: Network) -> dict[str, tuple[Network, int]]:
    """Each subsystem that is used, the outer ones first, with its number of copies."""
    inner: dict[str, Network] = {}
    copies: Counter[str] = Counter()
    level = Counter(node.subsystem for node in network.nodes if node.subsystem)
    while level:
        copies += level
        outer, level = level, Counter()
        for name, count in outer.items():
            inner[name] = inner.get(name) or network.subsystem(name)
            for node in inner[name].nodes:
                if node.subsystem:
                    level[node.subsystem] += count
    return {name: (inner[name], copies[name]) for name in inner}


def _gate_table(tree: FaultTree, caption: str, probabilities: Mapping[str, float]) -> DataTable:
    gates = tree_drafts.gates(drafts.from_model(tree)).values()
    table: Table = {"Gate": [gate["id"] for gate in gates]}
    if any(labels := [gate.get("label", "") for gate in gates]):
        table["Label"] = labels
    table["Rule"] = [gate_rule(gate) for gate in gates]
    table["Inputs"] = [", ".join(gate["inputs"]) for gate in gates]
    values = [probabilities.get(gate["id"]) for gate in gates]
    texts = [digits.MISSING if q is None else digits.brief_probability(q) for q in values]
    data: Columns = {**table, "Q": values}
    shown: Columns = {**table, "Q": texts}
    return DataTable("Gates", caption, data, shown, (), len(table), _GATES_LISTED)


def _success_rule(network: Network, subject: str) -> str:
    if demands := network.demands:
        wanted = (f"{digits.flow(x, network.flow_unit)} to '{name}'" for name, x in demands.items())
        listed = relcore.format_list(wanted, most=_DEMANDS_LISTED)
        return (
            f"{subject} works while its working parts can carry "
            f"{listed}{', all at once,' * (len(demands) > 1)} "
            f"from {digits.quoted_names(network.sources)}."
        )
    sinks = digits.quoted_names(network.sinks, "and" if network.require == "all" else "or")
    rule = (
        f"{subject} works while working parts connect {digits.quoted_names(network.sources, 'or')} "
        f"to {sinks}."
    )
    votes = (f" '{n.id}' needs {n.vote} of its inputs." for n in network.nodes if n.vote)
    return rule + "".join(votes)


def _part_rows(network: Network, *, repair: bool) -> dict[str, dict[str, str]]:
    """The parts of this diagram. A subsystem's parts are in the subsystem's own table."""
    places: dict[str, list[str]] = defaultdict(list)
    texts: dict[str, dict[str, str]] = {}
    for element in network.elements:
        if isinstance(element, Node) and element.subsystem:
            places[element.id].append(f"subsystem {element.subsystem}")
        elif element.part is not None:
            places[element.part].append(_place(element))
            texts[element.part] = part_texts(
                network.part(element.part), network.time_unit, repair=repair
            )
        if element.capacity is not None and element.life is None:
            places[element.id] = places[element.id] or [
                _place(element) if isinstance(element, Link) else "node"
            ]
            count = f"{element.count} × " if element.count else ""
            texts[element.id] = {_CAPACITY: count + drafts.value_text(element.capacity)}
    if isinstance(network, FaultTree) and any(event.label for event in network.events):
        for event in (event for event in network.events if event.life):
            texts[event.id] = {"Label": event.label} | texts[event.id]
    plain = all(where == ["block"] for where in places.values())
    return {
        name: {"Part": name} | ({} if plain else {_PLACES: ", ".join(where)}) | texts.get(name, {})
        for name, where in places.items()
    }


def _place(element: Node | Link) -> str:
    if isinstance(element, Link):
        return f"link {element.start} {'→' if element.directed else '↔'} {element.end}"
    return f"block {element.id}" if element.component else "block"
