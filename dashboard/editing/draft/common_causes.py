"""Common causes in a draft, which stay valid as their members are renamed, changed or deleted.

Each sheet has causes of its own, whose members are named from that sheet down.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from dashboard.editing.draft import drafts, lives
from dashboard.editing.draft.drafts import MAIN, Draft, Entry, with_value, without
from relcore import ModelError

Place = tuple[str, str]
"""A sheet's name, and an id on it."""
FIRST_BETA = 0.1
MODELS = {"beta": "Beta factor", "mgl": "Multiple Greek letters", "alpha": "Alpha factors"}
_GREEK_LETTERS = "βγδεζηθικ"
_FIRST_ALPHA = 0.95
_ALIKE = ("life", "repair")
_SHARED = "\n"
"""Stands for a sheet in the place of a shared part, which belongs to none."""
_MOST_COPIES = 10_000


class Cause(NamedTuple):
    sheet: str
    entry: Entry


class Members:
    """Finds parts by their full names, such as "Train 1/Pump"."""

    def __init__(self, draft: Draft) -> None:
        self._on = {
            name: {entry["id"]: entry for entry in drafts.elements(sheet)}
            for name, sheet in drafts.sheets(draft).items()
        }
        shared = draft.get("components", {})
        self._on[_SHARED] = {name: drafts.component_fields(c) for name, c in shared.items()}

    def route(self, member: str, sheet: str = MAIN) -> list[Place]:
        """The subsystem blocks that lead to a part, then the part; empty if there is none."""
        if member in self._on[_SHARED]:
            return [(_SHARED, member)]
        entries = self._on.get(sheet, {})
        if "life" in entries.get(member, ()):
            return [(sheet, member)]
        for cut in (index for index, letter in enumerate(member) if letter == "/"):
            inner = entries.get(member[:cut], {}).get("subsystem")
            if inner and (rest := self.route(member[cut + 1 :], inner)):
                return [(sheet, member[:cut]), *rest]
        return []

    def part(self, member: str, sheet: str) -> Entry:
        route = self.route(member, sheet)
        return self._on[route[-1][0]][route[-1][1]] if route else {}

    def alike(self, member: str, sheet: str) -> Entry:
        """The fields that the members of a common cause must agree on."""
        return {key: value for key, value in self.part(member, sheet).items() if key in _ALIKE}

    def units(self, members: Sequence[str], sheet: str) -> int:
        parts = [self.part(member, sheet) for member in members]
        return sum(part.get("count", 1) + len(part.get("spares", ())) for part in parts)

    def prefixes(self, wanted: str, sheet: str = MAIN) -> Iterator[str]:
        """What goes before the names of a sheet's parts, in each of its copies."""
        if sheet == wanted:
            yield ""
            return
        for name, entry in self._on[sheet].items():
            if "subsystem" in entry:
                yield from (f"{name}/{rest}" for rest in self.prefixes(wanted, entry["subsystem"]))


def listed(draft: Draft) -> list[Cause]:
    """Those of the main sheet first. The drawing numbers them in this order."""
    every = drafts.sheets(draft)
    names = sorted(every, key=lambda name: name != MAIN)
    return [Cause(name, entry) for name in names for entry in every[name].get("common_cause", ())]


def add(draft: Draft, ids: Collection[str]) -> Draft:
    """One cause for these parts. For a lone unit of a subsystem, one for that unit of each copy."""
    sheet, found = draft.get("opened", MAIN), Members(draft)
    parts = [e for e in drafts.elements(draft) if e["id"] in ids and drafts.can_fail(e)]
    members = _unique([entry.get("component") or entry["id"] for entry in parts])
    if found.units(members, sheet) == 1 and "life" in parts[0]:
        prefixes = list(islice(found.prefixes(sheet), _MOST_COPIES + 1))
        if len(prefixes) > _MOST_COPIES:
            raise ModelError(f"It has over {_MOST_COPIES:,} copies: too many for one cause.")
        sheet, members = MAIN, [prefix + members[0] for prefix in prefixes]
    if found.units(members, sheet) < 2:
        raise ModelError(
            "A common cause needs two units or more: parts, copies, a count or spares."
        )
    causes = listed(draft)
    for number, (owner, entry) in enumerate(causes):
        if owner == sheet and "beta" in entry and set(entry["members"]) < set(members):
            return change(draft, number, members=members)
    name = next(drafts.free_names(drafts.all_names(draft), "Cause "))
    new = Cause(sheet, {"id": name, "members": members, "beta": FIRST_BETA})
    return _checked(_with_causes(draft, [*causes, new]))


def leave(draft: Draft, ids: Collection[str]) -> Draft:
    """Take parts out of their common causes."""
    found, sheet = Members(draft), draft.get("opened", MAIN)
    names = [
        entry.get("component") or entry["id"]
        for entry in drafts.elements(draft)
        if entry["id"] in ids
    ]
    gone = {place for name in names for place in found.route(name, sheet)}
    return _keeping(draft, lambda route: route[-1] not in gone)


def change(draft: Draft, number: int, /, **values: object) -> Draft:
    """Set keys of one of the `listed` causes, such as `beta` or `id`."""
    causes = listed(draft)
    causes[number] = Cause(causes[number].sheet, causes[number].entry | values)
    return _checked(_with_causes(draft, causes))


def model_of(entry: Entry) -> str:
    return next(model for model in MODELS if model in entry)


def letter_of(entry: Entry) -> str:
    """What a cause's mark on the drawing begins with."""
    return {"beta": "β", "mgl": "M", "alpha": "α"}[model_of(entry)]


def factors(entry: Entry) -> dict[str, float]:
    """A cause's factors by their symbols."""
    if "alpha" in entry:
        return {f"α{size}": factor for size, factor in enumerate(entry["alpha"], 1)}
    return dict(zip(_GREEK_LETTERS, entry.get("mgl") or [entry["beta"]], strict=False))


def describe(entry: Entry) -> str:
    shown = (f"{symbol}={lives.number_text(factor)}" for symbol, factor in factors(entry).items())
    return f"{entry['id']}, {' '.join(shown)}"


def set_factor(draft: Draft, number: int, symbol: str, factor: float) -> Draft:
    entry = listed(draft)[number].entry
    model, values = model_of(entry), list((factors(entry) | {symbol: factor}).values())
    return change(draft, number, **{model: factor if model == "beta" else values})


def set_model(draft: Draft, number: int, model: str) -> Draft:
    """β is kept, and further Greek letters start at 1, at which the cause fails every member."""
    causes = listed(draft)
    sheet, entry = causes[number]
    if model == model_of(entry):
        return draft
    beta, others = factors(entry).get("β", FIRST_BETA), len(entry["members"]) - 1
    first = {
        "beta": beta,
        "mgl": [beta, *[1.0] * (others - 1)],
        "alpha": [_FIRST_ALPHA, *[round((1 - _FIRST_ALPHA) / max(others, 1), 4)] * others],
    }
    causes[number] = Cause(sheet, without(entry, *MODELS) | {model: first[model]})
    return _checked(_with_causes(draft, causes))


def remove(draft: Draft, number: int) -> Draft:
    return _with_causes(draft, [cause for k, cause in enumerate(listed(draft)) if k != number])


def on_sheet(draft: Draft) -> dict[str, list[int]]:
    """The causes, by their place among the `listed`, of each part or subsystem block with any."""
    marks: dict[str, list[int]] = {}
    if not (causes := listed(draft)):
        return marks
    found, shown = Members(draft), (draft.get("opened", MAIN), _SHARED)
    for number, (owner, entry) in enumerate(causes):
        places = (place for member in entry["members"] for place in found.route(member, owner))
        for name in {name for sheet, name in places if sheet in shown}:
            marks.setdefault(name, []).append(number)
    shared = ((e["id"], e.get("component")) for e in drafts.elements(draft))
    return marks | {name: marks[part] for name, part in shared if part in marks}


def rerouted(draft: Draft, name_of: Callable[[list[Place]], str]) -> Draft:
    """Name each member anew from the route that leads to it in `draft`."""
    if not (causes := listed(draft)):
        return draft
    found = Members(draft)

    def renamed_members(sheet: str, entry: Entry) -> Cause:
        names = [name_of(found.route(member, sheet)) for member in entry["members"]]
        return Cause(sheet, entry | {"members": _unique(names)})

    return _with_causes(draft, [renamed_members(*cause) for cause in causes])


def renamed(draft: Draft, names: Mapping[str, str]) -> Draft:
    """The draft with the causes as they will be when its open sheet has these new names."""
    shown = draft.get("opened", MAIN), _SHARED
    return rerouted(
        draft, lambda route: "/".join(names.get(k, k) if at in shown else k for at, k in route)
    )


def with_shared_members(draft: Draft, shared: Mapping[str, str]) -> Draft:
    """The draft with the causes as they will be when parts of its open sheet are `shared`."""

    def name_of(route: list[Place]) -> str:
        sheet, name = route[-1]
        is_shared = sheet == draft.get("opened", MAIN) and name in shared
        return shared[name] if is_shared else "/".join(step for _, step in route)

    return rerouted(draft, name_of)


def mended(before: Draft, after: Draft) -> Draft:
    """Drop the members that are gone, and give a member's new life or repair to the others."""
    if not listed(after):
        return after
    after, old = _keeping(after, bool), Members(before)
    causes = listed(after)
    # Through a part that is in two of them, a change passes from one cause to the next.
    for _ in causes:
        earlier, new = after, Members(after)
        for cause in causes:
            after = _made_alike(after, cause, old, new)
        if after is earlier:
            break
    return _checked(after)


def _keeping(draft: Draft, stays: Callable[[list[Place]], bool]) -> Draft:
    """A cause that is left with one unit goes too."""
    found, causes = Members(draft), []
    for sheet, entry in listed(draft):
        members = [name for name in entry["members"] if stays(found.route(name, sheet))]
        if members != entry["members"]:
            if found.units(members, sheet) < 2:
                continue
            if "beta" not in entry:
                raise ModelError(
                    f"The factors of '{entry['id']}' are for {len(entry['members'])} members. "
                    "First choose Beta factor for it, in a member's panel."
                )
        causes.append(Cause(sheet, entry | {"members": members}))
    return _with_causes(draft, causes)


def _made_alike(draft: Draft, cause: Cause, old: Members, new: Members) -> Draft:
    owner, members = cause.sheet, cause.entry["members"]
    now = {name: new.alike(name, owner) for name in members}
    changed = [name for name in members if old.alike(name, owner) not in (now[name], {})]
    if not changed:
        return draft
    fields = now[changed[-1]]
    places = {new.route(name, owner)[-1] for name in members if now[name] != fields}
    if not places:
        return draft

    def alike(entry: Entry, place: Place) -> Entry:
        return without(entry, *_ALIKE, "placeholder") | fields if place in places else entry

    every = {
        name: sheet | {k: [alike(e, (name, e["id"])) for e in sheet[k]] for k in ("nodes", "links")}
        for name, sheet in drafts.sheets(draft).items()
    }
    shared = {
        name: drafts.as_component(alike(drafts.component_fields(part), (_SHARED, name)))
        for name, part in draft.get("components", {}).items()
    }
    return with_value(drafts.with_sheets(draft, every), "components", shared or None)


def _checked(draft: Draft) -> Draft:
    """Unlike a vote, a cause is never left half-made: the library must take it."""
    drafts.checked(drafts.opened(draft, MAIN))
    return draft


def _unique(names: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _with_causes(draft: Draft, causes: Sequence[Cause]) -> Draft:
    every = {
        name: with_value(
            sheet, "common_cause", [c.entry for c in causes if c.sheet == name] or None
        )
        for name, sheet in drafts.sheets(draft).items()
    }
    return drafts.with_sheets(draft, every)
