"""Find the sources and sinks: the user's word, then the file's, then what is beyond doubt."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.options import Options
from relcore.formats.text.spelling import name_of
from relcore.wording import quote

_USUAL = (
    ("s", "t"),
    ("source", "sink"),
    ("source", "target"),
    ("start", "end"),
    ("in", "out"),
    ("input", "output"),
)


def find_terminals(
    nodes: Mapping[str, RowEntry], links: Sequence[RowEntry], options: Options, draft: FileDraft
) -> tuple[list[str], list[str]]:
    """Either list is empty if only the user can tell."""
    found = {}
    for role in ("source", "sink"):
        names = _names(options.get(f"{role}s")) or _names(draft.settings.get(f"{role}s"))
        names = draft.resolve(names, nodes)
        found[role] = names or [name for name, node in nodes.items() if role in node.terminal]
    usual, taken = _usual_names(nodes), {*found["source"], *found["sink"]}
    guesses = zip(found, usual or _only_ends(links) or (), strict=False)
    if assumed := {role: name for role, name in guesses if not found[role] and name not in taken}:
        choices = " and ".join(f"{quote(name)} as the {role}" for role, name in assumed.items())
        reason = "going by name" if usual else "since the one-way links have no other such end"
        draft.note(f"Took {choices}, {reason}.", "terminals-assumed", "info")
        found |= {role: [name] for role, name in assumed.items()}
    return found["source"], found["sink"]


def _names(given: object) -> list[str]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [name_of(name) for name in given]
    return [] if given is None else [name_of(given)]


def _usual_names(nodes: Collection[str]) -> tuple[str, str] | None:
    by_key: dict[str, list[str]] = {}
    for name in nodes:
        by_key.setdefault(name.casefold(), []).append(name)
    pairs = [(a, b) for s, t in _USUAL for a in by_key.get(s, ()) for b in by_key.get(t, ())]
    return pairs[0] if len(pairs) == 1 else None


def _only_ends(links: Sequence[RowEntry]) -> tuple[str, str] | None:
    if not all(link.directed for link in links):
        return None
    starts, ends = {link.start for link in links}, {link.end for link in links}
    first, last = starts - ends, ends - starts
    return (first.pop(), last.pop()) if len(first) == len(last) == 1 else None
