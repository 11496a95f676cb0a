"""The system as it was stated: its diagrams, when it works, its parts and common causes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from threading import Event

import relcore
from dashboard.computing.analyses import AnalysisRequest
from dashboard.computing.settings import Settings
from dashboard.formatting import digits
from dashboard.formatting.html_tables import Cell
from dashboard.formatting.spreadsheets import Table, estimate_columns
from dashboard.report.document import Document
from dashboard.report.part_texts import cause_text, part_texts
from dashboard.report.tree import add_tree
from relcore import FaultTree, Link, Network, Node, Point

_STANDS = "Stands as"


@dataclass(frozen=True)
class SystemSection:
    """With a `time`, each part's R then is listed. Without one, its repair and test are."""

    report: Document
    time: float | None
    settings: Settings
    cancel: Event | None

    def add(self, network: Network, design: str = "") -> None:
        whose = listed([design]) if design else "the system"
        if isinstance(network, FaultTree):
            time = math.inf if self.time is None else self.time
            add_tree(self.report, AnalysisRequest(network, time, self.settings), whose, self.cancel)
            self._add_tables(network, whose)
            return
        self.report.text(_success_rule(network, "The system"))
        repairs = self.time is None
        self.report.drawing(f"The diagram of {whose}.", network, repairs=repairs)
        self._add_tables(network, whose)
        for name, (inner, copies) in subsystems_used(network).items():
            self.report.subheading(f"Subsystem '{name}'")
            uses = "once" if copies == 1 else f"as {copies:,} copies"
            self.report.text(f"The system holds it {uses}.", _success_rule(inner, "It"))
            self.report.drawing(
                f"The diagram of '{name}'.", network, subsystem=name, repairs=repairs
            )
            self._add_tables(inner, f"'{name}'")

    def _add_tables(self, network: Network, whose: str) -> None:
        points: dict[str, Point] = {}
        if self.time is not None:
            points = relcore.part_reliabilities(network, self.time)
            trials, seed = self.settings.trials, self.settings.seed
            if network.subsystems:
                points |= relcore.subsystem_reliabilities(
                    network, self.time, trials=trials, seed=seed, cancel=self.cancel
                )
        if rows := _part_rows(network, repair=self.time is None):
            caption = f"The parts of {whose}"
            caption += f", and the reliability R of each{self._when(network)}." if points else "."
            if network.time_unit and network.is_timed:
                caption += f" Times are in {network.time_unit}, and rates per {network.time_unit}."
            own = "For a member of a common cause, R counts only the failures of its own."
            key = [own] if points and network.common_cause else []
            self._add_table(network, "Parts", caption, rows, points, key)
        if groups := network.common_cause:
            rows = {
                g.id: {
                    "Common cause": g.id,
                    "Members": ", ".join(g.members),
                    "Share": cause_text(
                        g, as_rate=self.time is None and network.part(g.members[0]).life.timed
                    ),
                }
                for g in groups
            }
            timed = any(group.id in points for group in groups)
            key = ["R is the chance that the cause has not struck."] * timed
            caption = f"The common causes of {whose}."
            self._add_table(network, "Common causes", caption, rows, points, key)

    def _add_table(
        self,
        network: Network,
        name: str,
        caption: str,
        rows: Mapping[str, Mapping[str, str]],
        points: Mapping[str, Point],
        key: Sequence[str],
    ) -> None:
        """A column for each thing that is said of some row, and then R."""
        fields = [field.label for field in relcore.PART_FIELDS.values()]
        labels = dict.fromkeys(label for row in rows.values() for label in row)
        table: Table = {
            label: [row.get(label, "") for row in rows.values()]
            for label in sorted(labels, key=lambda x: fields.index(x) if x in fields else -1)
        }
        data, shown = dict(table), dict(table)
        if any(found := [points.get(row) for row in rows]):
            label = f"R{self._when(network)}"
            data |= estimate_columns(label, [p.reliability if p else None for p in found])
            shown[label] = [Cell.of(p.reliability, p.unreliability) if p else "" for p in found]
        self.report.table(name, caption, data, shown, key, text_columns=len(table))

    def _when(self, network: Network) -> str:
        return digits.at_time(network, self.time or 0)


def subsystems_used(network: Network) -> dict[str, tuple[Network, int]]:
    """Each subsystem that stands somewhere, outer ones first, and how many copies there are."""
    inner: dict[str, Network] = {}
    copies: Counter[str] = Counter()
    level = Counter(node.subsystem for node in network.nodes if node.subsystem)
    while level:
        copies += level
        outer, level = level, Counter()
        for name, many in outer.items():
            inner[name] = inner.get(name) or network.subsystem(name)
            for node in inner[name].nodes:
                if node.subsystem:
                    level[node.subsystem] += many
    return {name: (inner[name], copies[name]) for name in inner}


def listed(names: Iterable[str], joint: str = "and", most: int = 8) -> str:
    """'A', 'B' and 'C'."""
    quoted = [f"'{name}'" for name in names]
    if len(quoted) > most:
        quoted[most - 1 :] = [f"{len(quoted) - most + 1:,} more"]
    return joined(quoted, joint)


def joined(items: Sequence[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _success_rule(network: Network, subject: str) -> str:
    sinks = listed(network.sinks, "and" if network.require == "all" else "or")
    rule = f"{subject} works while working parts join {listed(network.sources, 'or')} to {sinks}."
    votes = (f" '{n.id}' needs {n.vote} of its inputs." for n in network.nodes if n.vote)
    return rule + "".join(votes)


def _part_rows(network: Network, *, repair: bool) -> dict[str, dict[str, str]]:
    """Those of this diagram. The parts in a subsystem have its table."""
    places: dict[str, list[str]] = defaultdict(list)
    texts: dict[str, dict[str, str]] = {}
    for element in network.elements:
        if isinstance(element, Node) and element.subsystem:
            places[element.id].append(f"subsystem {element.subsystem}")
        elif element.part is not None:
            places[element.part].append(_place(element))
            texts[element.part] = part_texts(network.part(element.part), repair=repair)
    if isinstance(network, FaultTree) and any(event.label for event in network.events):
        for event in (event for event in network.events if event.life):
            texts[event.id] = {"Label": event.label} | texts[event.id]
    plain = all(where == ["block"] for where in places.values())
    return {
        name: {"Part": name} | ({} if plain else {_STANDS: ", ".join(where)}) | texts.get(name, {})
        for name, where in places.items()
    }


def _place(element: Node | Link) -> str:
    if isinstance(element, Link):
        return f"link {element.start} {'→' if element.directed else '↔'} {element.end}"
    return f"block {element.id}" if element.component else "block"
