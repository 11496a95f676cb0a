"""The table of all formats, and the detection of a file's format."""

import re
from collections.abc import Mapping
from pathlib import PurePath

from relcore.errors import ModelError
from relcore.formats import open_psa, unsupported
from relcore.formats.draft import FileDraft
from relcore.formats.format import FileFormat
from relcore.formats.graphs import dot, drawio, gml, graphml, networkx_edges
from relcore.formats.importer import edge_list, sheets
from relcore.formats.native import model_file
from relcore.formats.options import Options
from relcore.formats.text import decoding
from relcore.formats.text.xml_text import XmlSource
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.options import FormatName

COMPONENTS = "Component table"
NO_TOP = "A top gate was named, but the file is neither Open-PSA nor a table of gates."

_MODULES = (model_file, edge_list, sheets, open_psa, drawio, graphml, gml, dot, networkx_edges)
TABLE = {module.FORMAT.name: module.FORMAT for module in _MODULES}
FORMATS: Mapping[FormatName, FileFormat] = {
    name: FileFormat(entry.title, entry.suffixes, entry.write is not None)
    for name, entry in TABLE.items()
}


def _by_suffix(name: str) -> str | None:
    suffix = PurePath(name).suffix.lower()
    # If formats share a suffix, the last one is the default. The others are known by their start.
    return next((key for key, entry in reversed(TABLE.items()) if suffix in entry.suffixes), None)


def read_into(draft: FileDraft, data: bytes, name: str, options: Options) -> Model | None:
    """Detect the format from the content, or else from the file's name, and call its reader."""
    wanted = options.get("format")
    if wanted:
        draft.format = _by_suffix(f"file.{wanted}") or checks.one_of(wanted, "format", FORMATS)
    draft.format = draft.format or binary_format(data, name)
    if draft.format and isinstance(TABLE[draft.format].start, bytes):
        return TABLE[draft.format].read(draft, data, options)
    decoded = decoding.decode(data, options.get("encoding"))
    text, draft.encoding = decoded.text, decoded.encoding
    if not wanted:
        unsupported.refuse_text(text)
    patterns = {key: entry.start for key, entry in TABLE.items() if isinstance(entry.start, str)}
    matching = (
        key for key, start in patterns.items() if re.match(start, text[:20_000], re.S | re.I)
    )
    draft.format = draft.format or next(matching, None) or _by_suffix(name) or "csv"
    if draft.format not in patterns:
        draft.format = "csv"  # Some programs export text under Excel's suffix.
    if draft.format != "csv":
        decoding.refuse_control_characters(text)
    if options.get("sheet") and not TABLE[draft.format].has_sheets:
        raise ModelError("A sheet was named, but the file is not a workbook.")
    if options.get("top") and draft.format not in (open_psa.FORMAT.name, "csv"):
        raise ModelError(NO_TOP)
    if TABLE[draft.format].is_xml:
        # XML declares its encoding, so a guessed code page is not used.
        draft.encoding = "" if decoded.is_guess else decoded.encoding
        return TABLE[draft.format].read(draft, XmlSource.of_file(data, decoded), options)
    decoded.add_note(draft)
    return TABLE[draft.format].read(draft, text, options)


def read_components_into(draft: FileDraft, data: bytes, options: Options) -> None:
    with checks.at(COMPONENTS):
        if binary_format(data) == "xlsx":
            sheets.add_component_workbook(draft, data, options)
            return
        decoded = decoding.decode(data)
        # The option `encoding` describes the main file. Here it only replaces a guess.
        if decoded.is_guess and options.get("encoding"):
            decoded = decoding.decode(data, options["encoding"])
        decoded.add_note(draft)
        grid = sheets.cells_in(decoded.text, options)
    sheets.add_components(draft, grid._replace(where=COMPONENTS), options)


def binary_format(data: bytes, name: str = "") -> str:
    unsupported.refuse_binary(data, name)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(
            "This is an old Excel file (xls), or one with a password. Save it as xlsx or CSV."
        )
    starts = {entry.start: key for key, entry in TABLE.items() if isinstance(entry.start, bytes)}
    return next((key for start, key in starts.items() if data.startswith(start)), "")
