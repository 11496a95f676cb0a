"""Find the sources and sinks: from the options, from the file, or from their names and links."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from relcore.formats.draft import FileDraft
from relcore.formats.importer.network.demands import served_nodes
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.options import Options
from relcore.formats.text.spelling import name_of
from relcore.formats.text.vocabulary import CUSTOMERS, DEMAND
from relcore.wording import format_list, quote, quoted_list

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
    """The sources and the sinks. A list is empty if the user must choose."""
    terminals = {}
    for role in ("source", "sink"):
        names = _names(options.get(f"{role}s")) or _names(draft.settings.get(f"{role}s"))
        names = draft.resolve(names, nodes)
        terminals[role] = names or [name for name, node in nodes.items() if role in node.terminal]
    _take_served_nodes(nodes, DEMAND, terminals, draft)
    usual, taken = _usual_names(nodes), {*terminals["source"], *terminals["sink"]}
    guesses = zip(terminals, usual or _only_ends(links) or (), strict=False)
    if assumed := {
        role: name for role, name in guesses if not terminals[role] and name not in taken
    }:
        choices = format_list(f"{quote(name)} as the {role}" for role, name in assumed.items())
        reason = (
            "because of the name" if usual else "because the one-way links give no other choice"
        )
        draft.note(f"Took {choices}, {reason}.", "terminals-assumed", "info")
        terminals |= {role: [name] for role, name in assumed.items()}
    _take_served_nodes(nodes, CUSTOMERS, terminals, draft)
    return terminals["source"], terminals["sink"]


def _take_served_nodes(
    nodes: Mapping[str, RowEntry], key: str, terminals: dict[str, list[str]], draft: FileDraft
) -> None:
    """If no sink is named, the sinks are the nodes that have a demand, or customers.

    Beside a demand, a node that has only customers need not be fed, but they count in the indices.
    """
    if not terminals["sink"] and (served := served_nodes(nodes, key)):
        sinks = {*served, *served_nodes(nodes, CUSTOMERS)}
        terminals["sink"] = [name for name in nodes if name in sinks]
        draft.settings.setdefault("require", "all")
        which = "a demand" if key == DEMAND else key
        text = f"The sinks are the nodes that have {which}, and all must be served"
        text += f": {quoted_list(served)}."
        if others := [name for name in terminals["sink"] if not nodes[name].node_settings.get(key)]:
            text += f" Those with customers and no demand are sinks too: {quoted_list(others)}."
        draft.note(text, "terminals-assumed", "info")


def _names(names: object) -> list[str]:
    if isinstance(names, Iterable) and not isinstance(names, str):
        return [name_of(name) for name in names]
    return [] if names is None else [name_of(names)]


def _usual_names(nodes: Collection[str]) -> tuple[str, str] | None:
    by_key: dict[str, list[str]] = {}
    for name in nodes:
        by_key.setdefault(name.casefold(), []).append(name)
    pairs = [(a, b) for s, t in _USUAL for a in by_key.get(s, ()) for b in by_key.get(t, ())]
    return pairs[0] if len(pairs) == 1 else None


def _only_ends(links: Sequence[RowEntry]) -> tuple[str, str] | None:
    """The only node with no incoming link and the only one with no outgoing link, if both exist."""
    if not all(link.directed for link in links):
        return None
    starts, ends = {link.start for link in links}, {link.end for link in links}
    first, last = starts - ends, ends - starts
    return (first.pop(), last.pop()) if len(first) == len(last) == 1 else None
