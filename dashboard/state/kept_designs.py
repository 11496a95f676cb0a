"""One visitor's kept designs."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import streamlit as st

import relcore
from relcore import ModelError, Network

SAVED_VERSION = 1


@dataclass(frozen=True)
class KeptDesign:
    """`number` stays the same when the design is renamed."""

    number: int
    name: str
    network: Network


@dataclass
class KeptDesigns:
    """The designs on the Compare page. A change that would not fit in a file changes nothing."""

    entries: tuple[KeptDesign, ...] = ()
    left_out: set[int] = field(default_factory=set)
    baseline: int | None = None
    deleted: KeptDesign | None = None
    file: bytes = b""
    _deleted_at: int = 0
    _document: Any = None
    _numbers: "count[int]" = field(default_factory=count)

    @property
    def compared(self) -> list[KeptDesign]:
        """The designs that are ticked, the baseline first."""
        ticked = (kept for kept in self.entries if kept.number not in self.left_out)
        return sorted(ticked, key=lambda kept: kept.number != self.baseline)

    @property
    def baseline_and_ticks(self) -> dict[str, Any]:
        """By the designs' names, because their numbers differ from one visit to the next."""
        return {
            "baseline": next((k.name for k in self.entries if k.number == self.baseline), None),
            "left_out": [kept.name for kept in self.entries if kept.number in self.left_out],
        }

    @baseline_and_ticks.setter
    def baseline_and_ticks(self, saved: Mapping[str, Any]) -> None:
        self.baseline = next((k.number for k in self.entries if k.name == saved["baseline"]), None)
        self.left_out = {kept.number for kept in self.entries if kept.name in saved["left_out"]}
        self._leave_out_other_units()

    def find(self, network: Network | None) -> KeptDesign | None:
        return next((kept for kept in self.entries if kept.network == network), None)

    def free_name(self, wanted: str) -> str:
        return _unused_name(wanted, {kept.name for kept in self.entries})

    def add(self, designs: Mapping[str, Network]) -> None:
        """Nothing is replaced: a name that is taken by another design gets a number."""
        new = (KeptDesign(next(self._numbers), name, network) for name, network in designs.items())
        self._set(_merged(self.entries, new))

    def keep_pair(self, before: Network, name: str, after: Network) -> None:
        """Compare `after` with `before`, and with the other designs that have their time unit."""
        for wanted, network in ((before.name, before), (name, after)):
            if self.find(network) is None:
                self.add({wanted: network})
        pair = [kept.number for kept in map(self.find, (before, after)) if kept]
        self.left_out -= set(pair)
        self.baseline = pair[0]
        self._leave_out_other_units()

    def rename(self, number: int, name: str) -> None:
        name = name.strip()
        if not name:
            raise ModelError("A design needs a name.")
        if any(kept.name == name and kept.number != number for kept in self.entries):
            raise ModelError(f"Another design is already named '{name}'.")
        self._set(replace(k, name=name) if k.number == number else k for k in self.entries)

    def delete(self, number: int) -> None:
        for place, kept in enumerate(self.entries):
            if kept.number == number:
                self.deleted, self._deleted_at = kept, place
        self._set(kept for kept in self.entries if kept.number != number)

    def undelete(self) -> None:
        if self.deleted is not None:
            before, after = self.entries[: self._deleted_at], self.entries[self._deleted_at :]
            restored = _merged(self.entries, [self.deleted])[len(self.entries) :]
            self._set([*before, *restored, *after])
            self.deleted = None

    def saved(self) -> Any:
        """What the browser keeps: the designs file, as data."""
        return self._document

    def restore(self, document: Any, earlier: Any = None) -> None:
        """Merge in the browser's designs. `earlier` is what they were when this tab last saw them.

        What either side has added since is kept, and what either side has deleted is removed.
        """
        saved, known = _read(document), _read(earlier) if earlier else []
        in_this_tab = {(kept.name, kept.network): kept for kept in self.entries}
        # A design that another tab has renamed keeps its number, and so its tick and its role.
        gone = {
            kept.network: kept.number
            for design, kept in in_this_tab.items()
            if design in known and design not in saved
        }
        from_browser = [
            in_this_tab.get(design) or KeptDesign(gone.pop(design[1], next(self._numbers)), *design)
            for design in saved
            if design in in_this_tab or design not in known
        ]
        self._set(
            _merged(
                from_browser, (kept for design, kept in in_this_tab.items() if design not in known)
            )
        )
        self._leave_out_other_units()

    def _leave_out_other_units(self) -> None:
        """A design that states no unit can be compared with any."""
        unit = next(filter(None, (kept.network.time_unit for kept in self.compared)), "")
        self.left_out |= {k.number for k in self.compared if k.network.time_unit not in ("", unit)}

    def _set(self, designs: Iterable[KeptDesign]) -> None:
        designs = tuple(designs)
        self.file = relcore.export_designs({kept.name: kept.network for kept in designs})
        self.entries, self._document = designs, json.loads(self.file)


def current() -> KeptDesigns:
    return st.session_state.setdefault("designs", KeptDesigns())


def _read(document: Any) -> list[tuple[str, Network]]:
    return list(relcore.read_designs(json.dumps(document).encode()).items())


def _merged(designs: Iterable[KeptDesign], more: Iterable[KeptDesign]) -> list[KeptDesign]:
    named = {kept.name: kept for kept in designs}
    for kept in more:
        if kept.name not in named or named[kept.name].network != kept.network:
            name = _unused_name(kept.name, named)
            named[name] = replace(kept, name=name)
    return list(named.values())


def _unused_name(wanted: str, taken: Collection[str]) -> str:
    stem = wanted if wanted.strip() else "Design"
    names = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
    return next(name for name in names if name not in taken)
