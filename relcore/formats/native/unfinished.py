"""A model file with `"unfinished": true`, which the dashboard writes for a half-drawn model.

Its drawing may lack what a model needs, and a part whose life nobody has chosen has
`"placeholder": true`. Once nothing is lacking, the file is read like any other.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from relcore.errors import ModelError
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.notes import Note
from relcore.wording import format_count, format_list, quote, quoted_list

KEY = "unfinished"
_PLACEHOLDER = "placeholder"
_PART_LISTS = ("nodes", "links", "events")
_MOST_GAPS = 8


def read(document: Mapping[str, Any], read_finished: Callable[[Any], Model]) -> Model:
    """The model of a document that has the `KEY`, or an error that says all that it lacks."""
    finished = {key: value for key, value in document.items() if key != KEY}
    if not checks.boolean(document[KEY], KEY):
        return read_finished(finished)
    if gaps := list(_gaps(document)):
        raise _error(f"{format_list(gaps, most=_MOST_GAPS)}.")
    finished = _without_placeholders(finished)
    if subsystems := _subsystems(document):
        sheets = {name: _without_placeholders(sheet) for name, sheet in subsystems.items()}
        finished["subsystems"] = {**document["subsystems"], **sheets}
    try:
        return read_finished(finished)
    except ModelError as error:
        raise _error(error.note.text) from None


def notes(document: Mapping[str, Any]) -> list[Note]:
    """A warning that names the parts whose lives are placeholders, if there are any."""
    if not document.get(KEY):
        return []
    sheets = {"": document} | {f"{name}/": sheet for name, sheet in _subsystems(document).items()}
    names = [
        f"{prefix}{entry.get('id')}"
        for prefix, sheet in sheets.items()
        for key in _PART_LISTS
        for entry in _entries(sheet, key)
        if entry.get(_PLACEHOLDER)
    ]
    text = f"No life was chosen for {quoted_list(names)}. The results use placeholder values."
    return [Note(text, "unfinished", "warning")] if names else []


def _error(cause: str) -> ModelError:
    text = f"The model is unfinished: {cause} Open the file in the dashboard to finish it."
    return ModelError(text, code="unfinished")


def _gaps(document: Mapping[str, Any]) -> Iterator[str]:
    for gate in _entries(document, "gates"):
        if isinstance(inputs := gate.get("inputs"), list):
            yield from _too_few_inputs(
                f"gate {quote(gate.get('id'))}", gate.get("min", 1), len(inputs)
            )
    if document.get("links") == [] and not _has_source_as_sink(document):
        yield "it has no links"
    yield from _diagram_gaps(document, "it", "")
    for name, sheet in _subsystems(document).items():
        subsystem = f"subsystem {quote(name)}"
        yield from _diagram_gaps(sheet, subsystem, f" in {subsystem}")


def _diagram_gaps(sheet: Mapping[str, Any], subject: str, place: str) -> Iterator[str]:
    for role in ("source", "sink"):
        if sheet.get(f"{role}s") == []:
            yield f"{subject} has no {role}"
    incoming = Counter(str(link.get("to")) for link in _entries(sheet, "links"))
    for node in _entries(sheet, "nodes"):
        name = str(node.get("id"))
        yield from _too_few_inputs(f"vote {quote(name)}{place}", node.get("vote"), incoming[name])


def _too_few_inputs(subject: str, needed: object, count: int) -> Iterator[str]:
    if isinstance(needed, int) and count < needed:
        lack = f"{count} of the {format_count(needed, 'input')} that it needs"
        yield f"{subject} has {lack if count else 'no inputs'}"


def _has_source_as_sink(sheet: Mapping[str, Any]) -> bool:
    sources, sinks = sheet.get("sources"), sheet.get("sinks")
    are_lists = isinstance(sources, list) and isinstance(sinks, list)
    return are_lists and not set(map(str, sheet["sources"])).isdisjoint(map(str, sheet["sinks"]))


def _without_placeholders(sheet: Mapping[str, Any]) -> dict[str, Any]:
    def plain(entry: Any) -> Any:
        is_marked = isinstance(entry, Mapping) and _PLACEHOLDER in entry
        return {k: v for k, v in entry.items() if k != _PLACEHOLDER} if is_marked else entry

    lists = (key for key in _PART_LISTS if isinstance(sheet.get(key), list))
    return {**sheet, **{key: list(map(plain, sheet[key])) for key in lists}}


# These two pass over anything of the wrong type, which the reader of the model then reports.
def _entries(sheet: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    entries = sheet.get(key)
    return [e for e in entries if isinstance(e, Mapping)] if isinstance(entries, list) else []


def _subsystems(document: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    sheets = document.get("subsystems")
    named = sheets.items() if isinstance(sheets, Mapping) else ()
    return {name: sheet for name, sheet in named if isinstance(sheet, Mapping)}
