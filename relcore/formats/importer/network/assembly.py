"""Connect the entries to each other and build the network, with a note for every assumption."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft, question
from relcore.formats.importer.network import dependent_fields, plausibility
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.importer.records.lives import life_of, stated_life_of
from relcore.formats.native.document import HEADING
from relcore.formats.options import Options
from relcore.formats.questions import Choice, read_as
from relcore.formats.text.vocabulary import CAPACITY, COST
from relcore.model.checks import at, suggestion
from relcore.model.lifetimes import Life
from relcore.model.networks.diagram import check_size
from relcore.model.networks.elements import Link, Node
from relcore.model.networks.network import NETWORK_FIELDS, Network
from relcore.model.parts.part import Part
from relcore.wording import format_count, quote, quoted_list


class Assembly:
    """The nodes, links and shared components of a network that is being read."""

    def __init__(
        self,
        entries: Sequence[RowEntry],
        directed: bool | None,
        component_key: str,
        draft: FileDraft,
    ) -> None:
        """`component_key` names the column of components in the option `columns`."""
        self._draft, self._component_key = draft, component_key
        self.nodes: dict[str, RowEntry] = {}
        self.links = [entry for entry in entries if entry.start]
        self._shared: dict[str, RowEntry] = {}
        for entry in entries:
            for name in (entry.start, entry.end) if entry.start else ():
                if name not in self.nodes:
                    self.nodes[name] = RowEntry("node", f"Node {quote(name)}", name)
            if entry.kind == "node":
                self._merge(entry, self.nodes.setdefault(entry.id, entry))
            elif entry.kind == "shared":
                self._merge(entry, self._shared.setdefault(entry.id, entry))
        check_size(links=len(self.links), nodes=len(self.nodes))
        if not self.links and not draft.native:
            raise ModelError("The file has no links.")
        if directed is not None:
            for link in self.links:
                link.directed = directed
        if not draft.native:
            self.leave_out()
            self._drop_loops()
            plausibility.note_lookalikes(self.nodes, draft)
            plausibility.note_both_directions(self.links, draft)

    def leave_out(self) -> None:
        """Drop the links that are out of service or end at a node that is. The nodes stay."""
        out = {name for name, part in self._shared.items() if part.is_out_of_service}
        for element in (*self.nodes.values(), *self.links) if out else ():
            element.is_out_of_service = element.is_out_of_service or element.component in out
        self.links = [
            link
            for link in self.links
            if not (
                link.is_out_of_service
                or self.nodes[link.start].is_out_of_service
                or self.nodes[link.end].is_out_of_service
            )
        ]

    def _drop_loops(self) -> None:
        if loops := [link.start for link in self.links if link.start == link.end]:
            self.links = [link for link in self.links if link.start != link.end]
            self._draft.note(
                f"Dropped {format_count(len(loops), 'self-loop')}, which cannot change the result: "
                f"at {quoted_list(loops)}.",
                "self-loops",
                "info",
            )

    def add_components(self, rows: Sequence[RowEntry]) -> None:
        """Give each row of a component table to the node, links or shared part that it names."""
        named: dict[str, list[RowEntry]] = defaultdict(list)
        for element in (*self.nodes.values(), *self.links):
            name = element.name
            named[name].append(element)
            if element.component and element.component != name:
                named[element.component].append(element)
        unmatched = []
        names = self._draft.resolve([row.id for row in rows], named)
        for row, name in zip(rows, names, strict=True):
            targets = [e for e in named.get(name, ()) if row.kind in (e.kind, "any", "shared")]
            if len({e.kind for e in targets if e.component != name}) > 1:
                raise ModelError(
                    f"{row.place}: {quote(name)} is both a node and a link. Head the column of "
                    "names 'node' or 'link' to say which is meant."
                )
            for target in targets:
                is_typed = target.component == name and not target.is_declared_shared
                if is_typed and row.life and target.life and row.life != target.life:
                    raise self._question_part_or_type(name, target)
                self._merge(row, target)
            if not targets:
                unmatched.append(row)
        self._handle_unmatched(unmatched, rows, named)
        self.leave_out()

    def _handle_unmatched(
        self, unmatched: list[RowEntry], rows: Sequence[RowEntry], named: dict[str, list[RowEntry]]
    ) -> None:
        """A row that names no element is a shared part, a spelling mistake or an unused part."""
        shared = {element.component for element in (*self.nodes.values(), *self.links)}
        for row in unmatched:
            if row.id in shared:
                self._merge(row, self._shared.setdefault(row.id, row))
        unmatched = [row for row in unmatched if row.id not in shared]
        names_without_life = {
            name.casefold() for name, elements in named.items() if not elements[0].stated_life
        }
        for row in unmatched:
            if len(unmatched) == len(rows) or row.id.casefold() in names_without_life:
                raise ModelError(
                    f"{row.place}: the network has no part {quote(row.id)}."
                    + suggestion(row.id, named)
                )
        if unmatched:
            self._draft.note(
                "In the component table but not in the network: "
                f"{quoted_list([r.id for r in unmatched])}.",
                "not-in-network",
            )

    def _merge(self, row: RowEntry, target: RowEntry) -> None:
        if row is target:
            return
        if row.life and target.life and row.life != target.life:
            raise ModelError(
                f"{row.place}: {quote(row.id or row.component)} is given {row.life}, but has "
                f"{target.life} already. A part can have only one life."
            )
        if (row.stated_life or row.life) and not target.life:
            target.stated_life, target.life = row.stated_life, row.life
        if row.component and target.kind != "shared":
            target.component, target.is_declared_shared = row.component, row.is_declared_shared
        if "vote" in row.node_settings and target.kind != "node":
            raise ModelError(f"{row.place}: a vote belongs to a node, and this is not one.")
        target.terminal += row.terminal
        target.node_settings |= row.node_settings
        for key in row.fields.keys() & target.fields.keys():
            if key == COST and row.fields[key] != target.fields[key]:
                text = f"{quote(row.id or row.component)} has several costs. The last was taken."
                self._draft.note(text, "costs-differ")
            elif row.fields[key] != target.fields[key]:
                raise ModelError(
                    f"{row.place}: {quote(row.id or row.component)} is given two different values "
                    f"for its {key}. A part can have only one."
                )
        target.fields = target.fields | row.fields
        target.is_out_of_service = target.is_out_of_service or row.is_out_of_service

    def share_components(self) -> None:
        """Make one part of all the nodes and links that name the same component."""
        users: dict[str, list[RowEntry]] = defaultdict(list)
        for element in (*self.nodes.values(), *self.links):
            if element.component:
                users[element.component].append(element)
        repeated = []
        for name, elements in users.items():
            first = elements[0]
            if len(elements) == 1 and not first.is_declared_shared and name not in self._shared:
                first.id, first.component = first.id or name, ""
                continue
            if not first.is_declared_shared and name not in self._shared:
                if _looks_like_a_type(elements):
                    raise self._question_part_or_type(name, elements[1])
                repeated.append(name)
            part = self._shared.setdefault(name, RowEntry("shared", first.place, name))
            for element in elements:
                as_shared = RowEntry(
                    "shared",
                    element.place,
                    name,
                    stated_life=element.stated_life,
                    life=element.life,
                )
                # Each use of a part of one unit may have its own capacity.
                own_keys = () if "count" in element.fields else (CAPACITY,)
                as_shared.fields = {k: v for k, v in element.fields.items() if k not in own_keys}
                self._merge(as_shared, part)
                element.life = None
                element.fields = {k: v for k, v in element.fields.items() if k in own_keys}
        if repeated:
            self._draft.note(
                f"Everything that names the same component is one part, and fails together: "
                f"{quoted_list(repeated)}.",
                "shared-assumed",
                parts=repeated,
                choices=self._choices_of_component(),
            )

    def _choices_of_component(self) -> list[Choice]:
        return [
            read_as("separate parts of one type", {self._component_key: "type"}),
            read_as("one physical part", {self._component_key: "shared"}),
        ]

    def _question_part_or_type(self, name: str, entry: RowEntry) -> ModelError:
        return question(
            f"{entry.place}: is the component {quote(name)} one physical part, or a type of part?",
            "part-or-type",
            "columns",
            choices=self._choices_of_component(),
        )

    def fill_lives(self, options: Options, terminals: Sequence[str]) -> None:
        """Give the lives in `link_life` and `node_life` to the elements that have none."""
        for kind, elements in (("link", self.links), ("node", list(self.nodes.values()))):
            if (life := self._default_life(kind, options.get(f"{kind}_life"))) is None:
                continue
            parts = [self._shared[e.component] if e.component else e for e in elements]
            lifeless = [part for part in parts if not (part.life or "subsystem" in part.fields)]
            if not lifeless:
                text = f"The life for {kind}s was not used, since each has one in the file."
                self._draft.note(text, "option-unused")
            for part in lifeless:
                part.life = life
            if ends := [
                part.id for part in lifeless if part.kind == "node" and part.id in terminals
            ]:
                self._draft.note(
                    f"The life given to nodes applies to {quoted_list(ends)} too.", "terminals-fail"
                )

    def _default_life(self, kind: str, option: object) -> Life | None:
        if option is None:
            return None
        unit = self._draft.settings["time_unit"]
        with at(f"The {kind} life"):
            stated = stated_life_of(option)
            unit = self._draft.settings["time_unit"] = unit or max(stated.bases, default="")
            return life_of(stated, unit=unit, unstated=unit, draft=self._draft)

    def without_life(self, kind: str) -> list[RowEntry]:
        elements = self.links if kind == "link" else self.nodes.values()
        return [e for e in elements if not (self._shared[e.component] if e.component else e).life]

    def note_missing_lives(self, terminals: Sequence[str]) -> None:
        if self._draft.native:
            return
        totals = {"link": len(self.links), "node": len(self.nodes)}
        lifeless = {kind: self.without_life(kind) for kind in totals}
        if all(len(lifeless[kind]) == total for kind, total in totals.items()):
            self._draft.note(
                "No node or link has a life, so nothing can fail. Give them one, "
                "add a component table, or say which column holds the lives.",
                "no-lives",
                option="link_life",
                flags="--link-life, --node-life",
            )
        for kind, total in totals.items():
            unstated = [
                e
                for e in lifeless[kind]
                if not (e.stated_life or e.is_out_of_service) and (e.start or e.id not in terminals)
            ]
            if unstated and len(lifeless[kind]) < total:
                names = [e.name for e in unstated]
                self._draft.note(
                    f"{format_count(len(unstated), kind)} with no life, taken as never failing: "
                    f"{quoted_list(names)}.",
                    "without-life",
                    parts=names,
                )

    def name_links(self) -> None:
        """Rename the links that have the id of another link or of a node."""
        taken, renamed = {*self.nodes, *self._shared}, []
        link_ids = {link.id for link in self.links}
        repeats: Counter[str] = Counter()
        for link in self.links:
            if link.id in taken:
                name = f"link {link.id}" if link.id in self.nodes else link.id
                while name in taken or name in link_ids:
                    repeats[link.id] += 1
                    name = f"{link.id}#{repeats[link.id] + 1}"
                link.id = name
                renamed.append(name)
            if link.id:
                taken.add(link.id)
        if renamed:
            self._draft.note(
                f"Links whose id was already in use were kept, as separate parts with new ids: "
                f"{quoted_list(renamed)}.",
                "renamed",
            )

    @property
    def parts(self) -> list[RowEntry]:
        """Every entry that can have a life of its own."""
        unshared = (e for e in (*self.nodes.values(), *self.links) if not e.component)
        return [*unshared, *self._shared.values()]

    def network(self, sources: Sequence[str], sinks: Sequence[str], require: str | None) -> Network:
        causes = dependent_fields.take_common_causes(self.parts, self._draft)
        lives = {name: Part(e.life, **e.fields) for name, e in self._shared.items() if e.life}
        for element in (e for e in (*self.nodes.values(), *self.links) if e.component):
            if element.component not in lives:
                element.fields = self._shared[element.component].fields | element.fields

        def part(entry: RowEntry) -> dict[str, Any]:
            shared = entry.component if entry.component in lives else None
            return {"life": entry.life, "component": shared, **entry.node_settings, **entry.fields}

        nodes = [Node(node.id, **part(node)) for node in self.nodes.values()]
        links = [Link(k.start, k.end, id=k.id, directed=k.directed, **part(k)) for k in self.links]
        settings = self._draft.settings
        required = {"all" in n.terminal for n in self.nodes.values() if "sink" in n.terminal}
        if len(required) > 1 and not require:
            raise question(
                "Either every sink is a 'required sink' or none is.",
                "which-sinks",
                "require",
                choices=[Choice(f"{w} must be reached", {"require": w}) for w in ("any", "all")],
            )
        if True in required:
            settings["require"] = "all"
        network = Network(
            nodes=nodes,
            links=links,
            sources=sources,
            sinks=sinks,
            components=lives,
            require=require or settings.get("require", "any"),
            **{key: settings[key] for key in (*HEADING, *NETWORK_FIELDS) if key in settings},
        )
        named = zip(self.links, network.links, strict=True)
        return dependent_fields.with_common_causes(network, causes, {id(e): k.id for e, k in named})


def _looks_like_a_type(elements: Sequence[RowEntry]) -> bool:
    """It is probably a type if several rows state its life, and have ids or different lives."""
    stated = {id(element.stated_life): element.life for element in elements if element.stated_life}
    return len(stated) > 1 and bool(elements[0].id or len(set(stated.values())) > 1)
