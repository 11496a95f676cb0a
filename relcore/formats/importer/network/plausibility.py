"""Warn of what a network allows, but what is probably a typing mistake."""

from collections import Counter
from collections.abc import Collection, Sequence

from relcore.formats.draft import FileDraft
from relcore.formats.importer.records.entries import RowEntry
from relcore.formats.questions import Choice
from relcore.formats.text.keywords import mentions_several_units
from relcore.wording import quoted_list


def note_lookalikes(nodes: Collection[str], draft: FileDraft) -> None:
    by_key = {name: "".join(name.casefold().split()).removesuffix(".0") for name in nodes}
    spellings = Counter(by_key.values())
    if alike := [name for name in nodes if spellings[by_key[name]] > 1]:
        draft.note(
            f"These look alike, but are different nodes: {quoted_list(alike)}.",
            "lookalikes",
            parts=alike,
        )


def note_several_units(entries: Sequence[RowEntry], draft: FileDraft) -> None:
    single = (e for e in entries if "count" not in e.fields and "vote" not in e.node_settings)
    if names := [e.id for e in single if not e.is_out_of_service and mentions_several_units(e.id)]:
        draft.note(
            f"These were read as one unit each, though their names suggest several: "
            f"{quoted_list(names)}. A 'count', a 'redundancy' or a node's 'vote' would be used.",
            "several-in-name",
            parts=names,
        )


def note_both_directions(links: Sequence[RowEntry], draft: FileDraft) -> None:
    pairs = {(link.start, link.end): None for link in links if not link.directed}
    if both := [f"{a}-{b}" for a, b in pairs if a < b and (b, a) in pairs]:
        draft.note(
            f"Links listed in both directions were read as two parallel two-way links: "
            f"{quoted_list(both)}. If each row is one direction, say so.",
            "both-directions",
            choices=[
                Choice("each row is one direction", {"directed": True}),
                Choice("they are parallel links", {"directed": False}),
            ],
        )


def note_dead_ends(links: Sequence[RowEntry], terminals: Sequence[str], draft: FileDraft) -> None:
    """In a typed table, a misspelt name becomes a node of its own and breaks a path."""
    if draft.format not in ("csv", "xlsx"):
        return
    links_at = Counter(end for link in links for end in (link.start, link.end))
    ends = set(terminals)
    if dead_ends := [name for name, count in links_at.items() if count == 1 and name not in ends]:
        draft.note(
            "These nodes have only one link, so no path passes through them: "
            f"{quoted_list(dead_ends)}. Check their spelling if one should.",
            "dead-ends",
        )
