"""The definitions of a plant model that are not fault trees, and their effect on one tree."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from relcore.errors import ModelError
from relcore.formats.draft import FileDraft
from relcore.formats.open_psa.scopes import EVENTS, Scopes
from relcore.formats.text.xml_text import tag
from relcore.wording import format_count, format_list, quote, quoted_list

_SETTERS = tuple(f"set-{kind}" for kind in (*EVENTS, "parameter"))


def note_left_out(draft: FileDraft, scopes: Scopes, used: set[str]) -> None:
    """`used` has the ids of the tree's gates and events.

    An event tree changes a fault tree only within its sequences, so the tree has a figure of its
    own. A substitution or an alignment changes that figure, so it cannot be left out.
    """
    in_tree = {x.element.get("name") for x in scopes.definitions if x.id in used}

    def named_in_tree(definitions: Iterable[Element], kinds: tuple[str, ...]) -> list[str]:
        inner = (x for definition in definitions for x in definition.iter() if tag(x) in kinds)
        names = ((tag(x), x.get("name", "").rpartition(".")[2]) for x in inner)
        return [*{x: None for kind, x in names if x in in_tree or kind == "set-parameter"}]

    for kind, references in (("substitution", (*EVENTS, "event")), ("alignment", _SETTERS)):
        for definition in scopes.left_out.get(kind, ()):
            if names := named_in_tree([definition], references):
                raise ModelError(
                    f"The {kind} {quote(definition.get('name', ''))} changes the result of this "
                    f"tree, through {quoted_list(names)}. relcore does not apply {kind}s. To "
                    "analyse the tree without it, remove it from the file.",
                    code="format-not-read",
                )
    if not scopes.left_out:
        return
    counts = (format_count(len(x), kind.replace("-", " ")) for kind, x in scopes.left_out.items())
    draft.note(
        f"Only the fault tree was read. Left out: {format_list(counts)}. The figures are those of "
        "the tree, and not of a sequence or a phase.",
        "only-tree-read",
    )
    if changed := named_in_tree((x for xs in scopes.left_out.values() for x in xs), _SETTERS):
        draft.note(
            f"Instructions that were left out change {quoted_list(changed)} in some sequences, "
            "where the tree can have another probability. The defined values were used.",
            "set-in-sequences",
        )
