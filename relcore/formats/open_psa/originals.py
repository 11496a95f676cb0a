"""relcore's own attributes, which restore what the standard elements of a file cannot state.

Some gates, events and common causes must be written in another form. For example, a count becomes a
vote among units, and a cause that is split by hazard becomes a separate event. An attribute then
keeps the originals, with a digest of the definitions that were written for them. If another tool
changes one of those definitions, the digest no longer matches, and the definitions are read as they
are.

Saved files hold these digests, so the way in which one is computed must never change.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self
from xml.etree.ElementTree import Element

from relcore.errors import ModelError
from relcore.formats.open_psa.scopes import ANNOTATIONS, EVENTS, Definition, Scopes, attribute
from relcore.formats.text import json_text
from relcore.formats.text.xml_text import tag
from relcore.model import checks
from relcore.model.parts.common_cause import CommonCause, read_causes
from relcore.model.trees.gates import Event, Gate, read_tree, tree_entries

MODEL = "relcore-model"
"""The attribute of the file that has the model's settings, and what is not under its top."""
ORIGINAL = "relcore-original"
_REFERENCES = (*EVENTS, "event")
_IN_ANY_ORDER = ("and", "or", "atleast", "xor", "members")


@dataclass
class Originals:
    """Gates, events and common causes as the model states them, in its unit of time."""

    gates: list[Gate] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    groups: list[CommonCause] = field(default_factory=list)

    @property
    def ids(self) -> list[str]:
        return [item.id for items in (self.gates, self.events, self.groups) for item in items]

    @property
    def references(self) -> set[str]:
        """The other gates and events that these refer to."""
        named = {name for gate in self.gates for name in gate.inputs}
        return named.union(*map(self.events_in, self.groups)).difference(self.ids)

    def events_in(self, group: CommonCause) -> list[str]:
        """The group's members, with its event in place of each failure mode."""
        return [self._events_of_modes.get(name, name) for name in group.members]

    @cached_property
    def _events_of_modes(self) -> dict[str, str]:
        return {f"{x.id}/{mode.id}": x.id for x in self.events for mode in x.modes or ()}

    def to_dict(self) -> dict[str, Any]:
        entries = tree_entries(self.gates, self.events)
        entries["common_cause"] = [group.to_dict() for group in self.groups]
        return {key: listed for key, listed in entries.items() if listed}

    @classmethod
    def from_dict(cls, entry: Mapping[str, Any]) -> Self:
        tree = read_tree({**entry, "top": ""})
        return cls(tree["gates"], tree["events"], list(read_causes(entry.get("common_cause", ()))))


def to_text(entry: Mapping[str, Any]) -> str:
    return json.dumps(entry, separators=(",", ":"))


def from_text(text: str) -> dict[str, Any]:
    if not isinstance(entry := json_text.parse(text), dict):
        raise ModelError("it must be a JSON object.")
    return entry


def record(originals: Originals, written: list[Element], time_unit: str) -> str:
    """The value of the attribute that restores `originals` in place of the `written` ones."""
    entry = originals.to_dict() | {"written": [item.get("name") for item in written]}
    return to_text(entry | {"digest": _digest(entry, written, time_unit)})


def _digest(entry: Mapping[str, Any], written: Iterable[Element], time_unit: str) -> str:
    text = json.dumps(
        [time_unit, entry, [_canonical_text(item) for item in written]], sort_keys=True
    )
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _canonical_text(element: Element) -> str:
    """An element as text, without the layout, labels and number formats that a tool may change."""
    kind, values = tag(element), dict(element.attrib)
    if kind in _REFERENCES:
        return values.get("name", "")
    if kind in ("float", "int"):
        try:
            return f"{float(values.get('value', '')):.12g}"
        except ValueError:
            pass
    inner = [_canonical_text(child) for child in element if tag(child) not in ANNOTATIONS]
    stated = sorted(f"{key}={value}" for key, value in values.items() if key != "role")
    return f"{kind}({','.join(stated + (sorted(inner) if kind in _IN_ANY_ORDER else inner))})"


class Restored(Originals):
    """All the originals in a file that are still valid.

    `replaced` has the elements that they replace, and `outdated` has the ids of the definitions
    whose attribute is no longer valid.
    """

    def __init__(self, scopes: Scopes, time_unit: str) -> None:
        super().__init__()
        self.replaced: set[Element] = set()
        self.outdated: list[str] = []
        self._time_unit = time_unit
        holders = [item for item in scopes.definitions if attribute(item.element, ORIGINAL)]
        defined = [item for item in scopes.definitions if holders and item.kind != "parameter"]
        self._by_id = {item.id: item for item in defined}
        self._by_name = {item.element.get("name"): item for item in defined}
        self._users: defaultdict[str | None, list[Element]] = defaultdict(list)
        for user in (item.element for item in defined if item.kind in ("gate", "CCF-group")):
            for inner in user.iter():
                if tag(inner) in _REFERENCES:
                    self._users[(inner.get("name") or "").rpartition(".")[2]].append(user)
        for holder in holders:
            try:
                self._restore(holder)
            except ModelError:
                self.outdated.append(holder.id)

    def _restore(self, holder: Definition) -> None:
        entry = from_text(attribute(holder.element, ORIGINAL) or "")
        digest, names = entry.pop("digest", ""), checks.tuple_of(entry.get("written"), "", str)
        written = [self._by_name[name].element for name in names if name in self._by_name]
        if holder.element not in written or digest != _digest(entry, written, self._time_unit):
            raise ModelError("its definitions were changed.")
        originals = Originals.from_dict(entry)
        # A group defines its members by listing them.
        elements = {inner for element in written for inner in element.iter()}
        self._check_fit(originals, elements)
        self.replaced |= elements
        self.gates += [replace(item, label=self._label(item)) for item in originals.gates]
        self.events += [replace(item, label=self._label(item)) for item in originals.events]
        self.groups += originals.groups

    def _check_fit(self, originals: Originals, elements: set[Element]) -> None:
        """The rest of the file must not refer to a definition that the originals would remove."""
        ids = set(originals.ids)
        taken = any(self._by_id[x].element not in elements for x in ids if x in self._by_id)
        if taken or any(name not in self._by_id for name in originals.references):
            raise ModelError("a name was changed.")
        for element in elements:
            defined = self._by_name.get(name := element.get("name"))
            if defined and defined.element is element:
                for user in (item for item in self._users[name] if item not in elements):
                    if defined.id not in ids or tag(user) == "define-CCF-group":
                        raise ModelError("one of its definitions has a new use.")

    def _label(self, original: Gate | Event) -> str:
        return self._by_id[original.id].label if original.id in self._by_id else original.label
