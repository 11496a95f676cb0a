"""The one table of formats, and how a file's format is told."""

import re
from collections.abc import Callable
from pathlib import PurePath
from typing import Any, NamedTuple

from relcore.errors import ModelError
from relcore.formats.draft import Draft
from relcore.formats.graphs import attributes, dot, gml, graphml, node_link
from relcore.formats.native import document, json_text, model_file
from relcore.formats.options import Options
from relcore.formats.tables import delimited, edge_list, sheets, workbook
from relcore.formats.text import decoding
from relcore.model import checks
from relcore.model.kinds import Model

COMPONENTS = "Component table"


class Format(NamedTuple):
    """`read` fills the draft from text, or from bytes for xlsx, or returns a finished model.

    `start` matches how such a text begins. `write` gives the text and what it cannot hold.
    """

    suffixes: tuple[str, ...]
    read: Callable[[Draft, Any, Options], Model | None]
    start: str = "(?!)"
    write: Callable[[Any], tuple[str, list[str]]] | None = None
    media_type: str = ""


def _read_json(draft: Draft, text: str, options: Options) -> Model | None:
    content = json_text.parse(text)
    if not node_link.is_node_link(content):
        return document.from_dict(content)
    draft.format = "node-link"
    attributes.fill(draft, node_link.parse(content))
    return None


_COMMENTS = r"(?:\s|//[^\r\n]*|#[^\r\n]*|/\*.*?\*/)*+"
FORMATS = {
    "json": Format((".json",), _read_json, r'\s*\{\s*["}]', model_file.write, "application/json"),
    "csv": Format(
        (".csv", ".tsv", ".txt"),
        lambda draft, text, options: sheets.add_links(draft, delimited.parse(text), options),
        write=edge_list.write,
        media_type="text/csv",
    ),
    "xlsx": Format(
        (".xlsx", ".xlsm"),
        lambda draft, data, options: sheets.add_workbook(draft, workbook.parse(data), options),
    ),
    "graphml": Format(
        (".graphml", ".xml"),
        lambda draft, text, _: attributes.fill(draft, graphml.parse(text)),
        r"\s*<(?:\?xml|!--|!DOCTYPE|graphml)",
        graphml.write,
        "application/graphml+xml",
    ),
    "gml": Format(
        (".gml",),
        lambda draft, text, _: attributes.fill(draft, gml.parse(text)),
        _COMMENTS + r'(?:\w+\s+(?:"[^"]*"|[\d.]+)\s+)*graph\s*\[',
    ),
    "dot": Format(
        (".dot", ".gv"),
        lambda draft, text, _: attributes.fill(draft, dot.parse(text, draft)),
        _COMMENTS + r'(?:strict\s+)?(?:di)?graph\b\s*(?:"[^"]*"|\w+)?\s*\{',
    ),
}


def _by_suffix(name: str) -> str | None:
    suffix = PurePath(name).suffix.lower()
    return next((key for key, entry in FORMATS.items() if suffix in entry.suffixes), None)


def read_into(draft: Draft, data: bytes, name: str, options: Options) -> Model | None:
    """The content tells the format where it can, and the name where it cannot."""
    wanted = options.get("format")
    if wanted:
        draft.format = _by_suffix(f"file.{wanted}") or checks.one_of(wanted, "format", FORMATS)
    if draft.format == "xlsx" or (not wanted and _is_workbook(data)):
        draft.format = "xlsx"
        return FORMATS["xlsx"].read(draft, data, options)
    text, draft.encoding = _text(draft, data, options.get("encoding"))
    starts = (k for k, f in FORMATS.items() if re.match(f.start, text[:20_000], re.S | re.I))
    draft.format = draft.format or next(starts, None) or _by_suffix(name) or "csv"
    if draft.format == "xlsx":
        draft.format = "csv"  # Some programs export text under Excel's suffix.
    if options.get("sheet"):
        raise ModelError("A sheet was named, but the file is not a workbook.")
    return FORMATS[draft.format].read(draft, text, options)


def read_components_into(draft: Draft, data: bytes, options: Options) -> None:
    with checks.at(COMPONENTS):
        if _is_workbook(data):
            sheets.add_component_workbook(draft, workbook.parse(data), options)
            return
        # The encoding that was named for the main file holds only where this one's is in doubt.
        _, _, guessed = decoding.decode(data)
        text, _ = _text(draft, data, options.get("encoding") if guessed else None)
        grid = delimited.parse(text)
    sheets.add_components(draft, grid._replace(where=COMPONENTS), options)


def _is_workbook(data: bytes) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(
            "This is an old Excel file (xls), or one with a password. Save it as xlsx or CSV."
        )
    return data.startswith(b"PK\x03\x04")


def _text(draft: Draft, data: bytes, encoding: str | None) -> tuple[str, str]:
    text, encoding, guessed = decoding.decode(data, encoding)
    if not text.strip():
        raise ModelError("The file is empty.")
    if guessed and (beyond := re.search(r"[^\x00-\x7f]", text)):
        around = text[max(beyond.start() - 20, 0) : beyond.end() + 20]
        word = next(w for w in re.split(r'[\t-\r ,;|"<>]', around) if not w.isascii())
        draft.note(
            f"The text is not UTF-8 and was read as {encoding}. If {checks.quote(word)} looks "
            "wrong, name its encoding (--encoding)."
        )
    return text, encoding
