"""Common causes in a draft, which stay valid as their members are renamed, changed or deleted.

Each sheet has causes of its own, whose members are named relative to that sheet.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from dashboard.editing.draft import drafts, lives
from dashboard.editing.draft.drafts import MAIN, Draft, Entry, with_value, without
from dashboard.editing.draft.members import (
    MODE,
    SHARED,
    MemberFinder,
    Place,
    made_like,
    name_with_mode,
    part_and_mode,
    with_entries,
    with_mode_like,
)
from relcore import ModelError, format_count

FIRST_BETA = 0.1
MODELS = {
    "beta": "Beta factor",
    "mgl": "Multiple Greek letters",
    "alpha": "Alpha factors",
    "phi": "Phi factors",
}
_GREEK_LETTERS = "βγδεζηθικ"
_FIRST_ALPHA = 0.95
_MOST_COPIES = 10_000


class SheetCause(NamedTuple):
    sheet: str
    entry: Entry


def all_causes(draft: Draft) -> list[SheetCause]:
    """The causes of all sheets, with the main sheet's first, as the drawing numbers them."""
    sheets = drafts.sheets(draft)
    names = sorted(sheets, key=lambda name: name != MAIN)
    return [
        SheetCause(name, entry) for name in names for entry in sheets[name].get("common_cause", ())
    ]


def _members(draft: Draft, ids: Collection[str]) -> list[str]:
    """The names in a common cause of the parts, and the modes ID/MODE, that have these `ids`."""
    return _unique(
        [
            (entry.get("component") or entry["id"]) + suffix
            for entry in filter(drafts.can_fail, drafts.elements(draft))
            for suffix in (
                "",
                *(f"/{mode}" for mode in drafts.mode_ids(drafts.part_of(draft, entry))),
            )
            if entry["id"] + suffix in ids
        ]
    )


def add(draft: Draft, ids: Collection[str]) -> Draft:
    """Add a cause for these parts or modes. One unit in a subsystem is grouped with its copies."""
    sheet, finder = draft.get("opened", MAIN), MemberFinder(draft)
    members = _members(draft, ids)
    if finder.units(members, sheet) == 1 and finder.route(members[0], sheet)[0][0] != SHARED:
        prefixes = list(islice(finder.prefixes(sheet), _MOST_COPIES + 1))
        if len(prefixes) > _MOST_COPIES:
            raise ModelError(f"It has over {_MOST_COPIES:,} copies: too many for one cause.")
        sheet, members = MAIN, [prefix + members[0] for prefix in prefixes]
    if finder.units(members, sheet) < 2:
        raise ModelError(
            "A common cause needs two units or more: parts, copies, a count or spares."
        )
    causes = all_causes(draft)
    for number, (owner, entry) in enumerate(causes):
        if owner == sheet and "beta" in entry and set(entry["members"]) < set(members):
            return change(draft, number, members=members)
    name = next(drafts.free_names(drafts.all_names(draft), "Cause "))
    new = SheetCause(sheet, {"id": name, "members": members, "beta": FIRST_BETA})
    try:
        return _checked(_with_causes(draft, [*causes, new]))
    except ModelError as error:
        if error.note.code == "unlike-members" and "modes" in finder.part(members[0], sheet):
            raise ModelError(
                "These parts do not have the same failure modes. In the panel, choose a mode that "
                "is the same in all of them, and then Common cause of this mode."
            ) from None
        raise


def leave(draft: Draft, ids: Collection[str], *, with_modes: bool = True) -> Draft:
    """Take parts or modes out of their common causes, and by default the parts' modes too."""
    finder, sheet = MemberFinder(draft), draft.get("opened", MAIN)
    removed = {part_and_mode(finder.route(name, sheet)) for name in _members(draft, ids)}

    def stays(route: list[Place]) -> bool:
        place, mode = part_and_mode(route)
        return removed.isdisjoint([(place, mode), (place, None if with_modes else mode)])

    return _with_members_kept(draft, stays)


def change(draft: Draft, number: int, /, **values: object) -> Draft:
    """Set keys of the cause with this index in `all_causes`, such as `beta` or `id`."""
    causes = all_causes(draft)
    causes[number] = SheetCause(causes[number].sheet, causes[number].entry | values)
    return _checked(_with_causes(draft, causes))


def model_of(entry: Entry) -> str:
    return next(model for model in MODELS if model in entry)


def letter_of(entry: Entry) -> str:
    """What a cause's mark on the drawing begins with."""
    return {"beta": "β", "mgl": "M", "alpha": "α", "phi": "φ"}[model_of(entry)]


def factors(entry: Entry) -> dict[str, float]:
    """A cause's factors by their symbols."""
    if by_size := entry.get("alpha") or entry.get("phi"):
        return {f"{letter_of(entry)}{size}": factor for size, factor in enumerate(by_size, 1)}
    return dict(zip(_GREEK_LETTERS, entry.get("mgl") or [entry["beta"]], strict=False))


def describe(entry: Entry) -> str:
    texts = (f"{symbol}={lives.label_text(factor)}" for symbol, factor in factors(entry).items())
    return f"{entry['id']}, {' '.join(texts)}"


def set_factor(draft: Draft, number: int, symbol: str, factor: float) -> Draft:
    entry = all_causes(draft)[number].entry
    model, values = model_of(entry), list((factors(entry) | {symbol: factor}).values())
    return change(draft, number, **{model: factor if model == "beta" else values})


def set_model(draft: Draft, number: int, model: str) -> Draft:
    """β is kept, and further Greek letters start at 1, at which the cause fails every member."""
    causes = all_causes(draft)
    sheet, entry = causes[number]
    if model == model_of(entry):
        return draft
    beta, others = factors(entry).get("β", FIRST_BETA), len(entry["members"]) - 1
    first_factors = {
        "beta": beta,
        "mgl": [beta, *[1.0] * (others - 1)],
        "alpha": [_FIRST_ALPHA, *[round((1 - _FIRST_ALPHA) / max(others, 1), 4)] * others],
        "phi": [round(1 - beta, 12), *[0.0] * (others - 1), beta],
    }
    causes[number] = SheetCause(sheet, without(entry, *MODELS) | {model: first_factors[model]})
    return _checked(_with_causes(draft, causes))


def modes_of(draft: Draft, cause: SheetCause) -> tuple[list[str], set[str | None]]:
    """The modes that all the members' parts have, and those that are listed. None is a part."""
    finder = MemberFinder(draft)
    members = [part_and_mode(finder.route(name, cause.sheet)) for name in cause.entry["members"]]
    first, *others = (drafts.mode_ids(finder.at(place)) for place, _ in members)
    in_all = [name for name in first if all(name in other for other in others)]
    return in_all, {mode for _, mode in members}


def set_mode(draft: Draft, number: int, mode: str | None) -> Draft:
    """Make a cause fail this mode of its members' parts, or with None the whole parts."""
    finder, (sheet, entry) = MemberFinder(draft), all_causes(draft)[number]
    members = [name_with_mode(finder.route(name, sheet), mode) for name in entry["members"]]
    return change(draft, number, members=_unique(members))


def remove(draft: Draft, number: int) -> Draft:
    return _with_causes(draft, [cause for k, cause in enumerate(all_causes(draft)) if k != number])


def on_sheet(draft: Draft, *, by_mode: bool = False) -> dict[str, list[int]]:
    """For each part or subsystem block that has causes, their indices in `all_causes`.

    A cause of a mode counts for its part or, `by_mode`, for ID/MODE.
    """
    marks: dict[str, dict[str, list[int]]] = {}
    if not (causes := all_causes(draft)):
        return {}
    finder, visible = MemberFinder(draft), (draft.get("opened", MAIN), SHARED)
    for number, (owner, entry) in enumerate(causes):
        for route in (finder.route(member, owner) for member in entry["members"]):
            for (sheet, name), following in zip_longest(route, route[1:]):
                is_of_mode = by_mode and following and following[0] == MODE
                suffix = f"/{following[1]}" if is_of_mode else ""
                if sheet in visible:
                    numbers = marks.setdefault(name, {}).setdefault(suffix, [])
                    numbers += [number] * (numbers[-1:] != [number])
    shared = ((e["id"], e.get("component")) for e in drafts.elements(draft))
    marks |= {name: marks[part] for name, part in shared if part in marks}
    return {name + suffix: numbers for name in marks for suffix, numbers in marks[name].items()}


def with_like_members(draft: Draft, ids: Collection[str]) -> dict[Place, Entry]:
    """These parts, and those that must have the same modes because of a cause of whole parts."""
    finder, sheet = MemberFinder(draft), draft.get("opened", MAIN)
    places = {finder.route(name, sheet)[0] for name in _members(draft, ids)}
    ends = ({finder.route(m, c.sheet)[-1] for m in c.entry["members"]} for c in all_causes(draft))
    groups = [group for group in ends if all(owner != MODE for owner, _ in group)]
    while reached := [group for group in groups if group & places and group - places]:
        places.update(*reached)
    return {place: finder.at(place) for place in sorted(places)}


def with_modes_renamed(
    draft: Draft, places: Collection[Place], names: Mapping[str | None, str | None]
) -> Draft:
    """The draft with the causes as they will be when the modes of these parts have new names.

    None stands for the whole part, which becomes a mode only in a cause that lists other modes.
    """
    finder, causes = MemberFinder(draft), []
    for sheet, entry in all_causes(draft):
        routes = [finder.route(member, sheet) for member in entry["members"]]
        ends = list(map(part_and_mode, routes))
        if any(mode for _, mode in ends):
            modes = [names.get(mode, mode) if place in places else mode for place, mode in ends]
            entry = entry | {"members": list(map(name_with_mode, routes, modes))}
        causes.append(SheetCause(sheet, entry))
    return _with_causes(draft, causes)


def rerouted(draft: Draft, name_of: Callable[[list[Place]], str]) -> Draft:
    """Rename each member from the route that leads to it in `draft`."""
    if not (causes := all_causes(draft)):
        return draft
    finder = MemberFinder(draft)

    def renamed_members(sheet: str, entry: Entry) -> SheetCause:
        names = [name_of(finder.route(member, sheet)) for member in entry["members"]]
        return SheetCause(sheet, entry | {"members": _unique(names)})

    return _with_causes(draft, [renamed_members(*cause) for cause in causes])


def renamed(draft: Draft, names: Mapping[str, str]) -> Draft:
    """The draft with the causes as they will be when its open sheet has these new names."""
    visible = draft.get("opened", MAIN), SHARED
    return rerouted(
        draft,
        lambda route: "/".join(names.get(k, k) if sheet in visible else k for sheet, k in route),
    )


def with_shared_members(draft: Draft, shared: Mapping[str, str]) -> Draft:
    """The draft with the causes as they will be when parts of its open sheet are `shared`."""

    def name_of(route: list[Place]) -> str:
        steps = [step for _, step in route]
        for index, (sheet, name) in enumerate(route):
            if sheet == draft.get("opened", MAIN) and name in shared:
                return "/".join([shared[name], *steps[index + 1 :]])
        return "/".join(steps)

    return rerouted(draft, name_of)


def reconcile(before: Draft, after: Draft) -> Draft:
    """Drop the members that are gone, and give a member's new life or repair to the others."""
    if not all_causes(after):
        return after
    after, old = _with_members_kept(after, bool), MemberFinder(before)
    causes = all_causes(after)
    # A change spreads from one cause to another through a part that is a member of both.
    for _ in causes:
        earlier, new = after, MemberFinder(after)
        for cause in causes:
            after = _with_identical_members(after, cause, old, new)
        if after is earlier:
            break
    return _checked(after)


def losses(before: Draft, after: Draft) -> str:
    """Sentences on the causes that an edit removed or took members from, or nothing."""
    old, new = ({c.entry["id"]: c.entry["members"] for c in all_causes(d)} for d in (before, after))
    sentences = []
    for name, members in old.items():
        # A cause that was only renamed leaves the number of causes the same.
        if name not in new and len(new) < len(old):
            sentences.append(f"The common cause '{name}' was removed.")
        elif len(new.get(name, members)) < len(members):
            left = format_count(len(new[name]), "member")
            sentences.append(f"The common cause '{name}' has {left} left.")
    return " ".join(sentences)


def _with_members_kept(draft: Draft, stays: Callable[[list[Place]], bool]) -> Draft:
    """Keep the members whose routes pass `stays`. A cause that is left with one unit is removed."""
    finder, causes = MemberFinder(draft), []
    for sheet, entry in all_causes(draft):
        members = [name for name in entry["members"] if stays(finder.route(name, sheet))]
        if members != entry["members"]:
            if finder.units(members, sheet) < 2:
                continue
            if "beta" not in entry:
                raise ModelError(
                    f"The factors of '{entry['id']}' are for {len(entry['members'])} members. "
                    "First choose Beta factor for it, in a member's panel."
                )
        causes.append(SheetCause(sheet, entry | {"members": members}))
    return _with_causes(draft, causes)


def _with_identical_members(
    draft: Draft, cause: SheetCause, old: MemberFinder, new: MemberFinder
) -> Draft:
    owner, members = cause.sheet, cause.entry["members"]
    now = {name: new.common_fields(name, owner) for name in members}
    changed = [name for name in members if old.common_fields(name, owner) not in (now[name], {})]
    if not changed:
        return draft
    model = new.part(changed[-1], owner)
    parts: dict[Place, Entry] = {}
    for name in (name for name in members if now[name] != now[changed[-1]]):
        place, mode = part_and_mode(new.route(name, owner))
        part = without(parts.get(place) or new.at(place), "placeholder")
        if mode is None:
            parts[place] = without(made_like(part, model), "effect")
        else:
            parts[place] = with_mode_like(part, mode, model)
    return with_entries(draft, parts) if parts else draft


def _checked(draft: Draft) -> Draft:
    """A draft may hold an incomplete vote, but its causes must always be valid."""
    drafts.checked(drafts.opened(draft, MAIN))
    return draft


def _unique(names: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _with_causes(draft: Draft, causes: Sequence[SheetCause]) -> Draft:
    sheets = {
        name: with_value(
            sheet, "common_cause", [c.entry for c in causes if c.sheet == name] or None
        )
        for name, sheet in drafts.sheets(draft).items()
    }
    return drafts.with_sheets(draft, sheets)
