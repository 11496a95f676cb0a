"""The `relcore-designs/1` file: several networks, each under a name."""

import json
import os
from collections.abc import Mapping
from typing import Any

from relcore.errors import ModelError
from relcore.formats.file_io import content_of
from relcore.formats.limits import check_length
from relcore.formats.native import document
from relcore.formats.native.model_file import with_mission_time
from relcore.formats.text import decoding, json_text
from relcore.model import checks
from relcore.model.networks.network import Network
from relcore.wording import quote

FORMAT = "relcore-designs/1"


def read_designs(
    source: str | os.PathLike[str] | bytes, *, mission_time: float | str | None = None
) -> dict[str, Network]:
    """The designs in a designs file.

    Parameters
    ----------
    source : str, path or bytes
        The file, or its content.
    mission_time : float or str, optional
        As for `load`. It applies to every design.

    Returns
    -------
    dict of str to Network

    Examples
    --------
    >>> import relcore
    >>> relcore.read_designs(b'{"format": "relcore-designs/1", "designs": []}')
    {}
    """
    entries = _entries(json_text.parse(_unicode_text(content_of(source)[0])))
    designs: dict[str, Any] = {}
    for number, entry in enumerate(entries, 1):
        with checks.at(f"Design {number}"):
            name = checks.identifier(
                checks.keyed(entry, required=("name", "model"))["name"], "name"
            )
            if name in designs:
                raise ModelError(f"another design is named {quote(name)} too.")
        with checks.at(f"Design {quote(name)}"):
            content = with_mission_time(entry["model"], {"mission_time": mission_time})
            designs[name] = document.from_dict(content)
    return checked_designs(designs)


def export_designs(designs: Mapping[str, Network]) -> bytes:
    """Several networks as a designs file. It is refused if it would be too large to read again.

    Parameters
    ----------
    designs : mapping of str to Network

    Returns
    -------
    bytes

    Examples
    --------
    >>> import relcore
    >>> wire = relcore.Network(links=[relcore.Link("s", "t")], sources=["s"], sinks=["t"])
    >>> list(relcore.read_designs(relcore.export_designs({"first": wire})))
    ['first']
    """
    entries = [
        f'{{"name": {json.dumps(name, ensure_ascii=False)}, '
        f'"model": {json_text.dumps(document.to_dict(network)).rstrip()}}}'
        for name, network in checked_designs(designs).items()
    ]
    listed = ",\n".join(entries).replace("\n", "\n    ")
    data = f'{{\n  "format": "{FORMAT}",\n  "designs": [\n    {listed}\n  ]\n}}\n'.encode()
    check_length(len(data))
    return data


def checked_designs(designs: object) -> dict[str, Network]:
    if not isinstance(designs, Mapping):
        raise ModelError("'designs' must map names to networks, as in {'old': a, 'new': b}.")
    for name, network in designs.items():
        checks.identifier(name, "design name")
        if not isinstance(network, Network):
            raise ModelError(f"The design {quote(name)} is not a network.", code="wrong-kind")
    return dict(designs)


def _unicode_text(data: bytes) -> str:
    """`read_designs` has no notes and no option `encoding`, so it accepts only Unicode."""
    try:
        decoded = decoding.decode(data)
    except ModelError as error:
        if error.code != "encoding-wrong":
            raise
        raise ModelError(f"{error.note.text} Save it as UTF-8.") from None
    if decoded.is_guess:
        raise ModelError(
            "The file is not Unicode, so its names could be misread. Save it as UTF-8."
        )
    return decoded.text


def _entries(content: Any) -> list[Any]:
    stated = content.get("format") if isinstance(content, dict) else None
    if stated == document.FORMAT:
        raise ModelError("This file holds one model, not a set of designs. Open it as a model.")
    if not isinstance(stated, str) or not stated.startswith("relcore-designs/"):
        raise ModelError(f'This is not a designs file, which starts {{"format": "{FORMAT}".')
    document.check_version(stated, FORMAT)
    with checks.at("Designs file"):
        entries = checks.keyed(content, required=("format", "designs"))["designs"]
    if not isinstance(entries, list):
        raise ModelError(f"'designs' must be a list in square brackets, not {quote(entries)}.")
    return entries
