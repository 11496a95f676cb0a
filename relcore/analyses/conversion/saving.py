"""Save a model in any writable format, and convert it first if the format needs that."""

import os
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from relcore.analyses.conversion.losses import losses, losses_in
from relcore.analyses.conversion.to_fault_tree import tree_of_failures
from relcore.errors import ModelError
from relcore.formats import registry
from relcore.formats.file_io import write_bytes
from relcore.formats.files import FileWarning
from relcore.formats.limits import MAX_BYTES
from relcore.formats.open_psa.expression_writer import BasicEvent
from relcore.formats.open_psa.writer import ExpandedTree
from relcore.model import checks
from relcore.model.kinds import Model
from relcore.model.networks.network import Network
from relcore.model.trees.fault_tree import FaultTree
from relcore.notes import Note
from relcore.options import FormatName
from relcore.results.record import json_notes
from relcore.structure.derived_lives.shares import ProbabilityShare
from relcore.structure.expanded_part import ExpandedPart
from relcore.structure.expansion import expand
from relcore.structure.expansion.causes import without_repair
from relcore.wording import format_list, quote, quoted_list

WRITABLE = tuple(entry.name for entry in registry.TABLE.values() if entry.write)


@dataclass(frozen=True, kw_only=True)
class Export:
    """A model as the bytes of a file.

    Attributes
    ----------
    data : bytes
    notes : tuple of Note
        What the file does not give back when relcore opens it (the code "not-saved"). For
        Open-PSA also how to run SCRAM ("scram-options"), and why another tool will get other
        figures ("figures-differ", "held-at-mission").
    suffix, media_type : str
        For the file's name and for a download.
    """

    data: bytes = field(repr=False)
    notes: tuple[Note, ...]
    suffix: str
    media_type: str

    def to_dict(self) -> dict[str, Any]:
        """The export as JSON values, with `data` as text."""
        return vars(self) | {"data": self.data.decode(), **json_notes(self.notes)}


def export(model: Model, format: FormatName = "json") -> Export:
    """A model as the bytes of a file.

    Parameters
    ----------
    model : Network or ConsecutiveLine
    format : str
        One of the `FORMATS` that are writable. "open-psa" gets a network's fault tree, and "csv"
        and "graphml" a tree's block diagram.

    Returns
    -------
    Export
        With notes on what that format cannot hold.

    Examples
    --------
    >>> import relcore
    >>> wire = relcore.Network(links=[relcore.Link("s", "t")], sources=["s"], sinks=["t"])
    >>> relcore.export(wire, "csv").data.splitlines()[:2]
    [b'from,to,id,node,terminal', b's,t,s-t,,']
    """
    entry = registry.TABLE[checks.one_of(format, "format", WRITABLE)]
    if not isinstance(model, Model):
        raise ModelError(f"Only a model can be saved, not {quote(model)}.")
    if format != "json" and not isinstance(model, Network):
        raise ModelError("Only JSON can hold a consecutive line.", code="format-cannot-hold")
    if format not in ("json", "open-psa") and isinstance(model, Network) and model.unknown_lives:
        raise ModelError(
            f"{entry.title.split()[0]} cannot hold parts that have no probability or life yet: "
            f"{quoted_list(model.unknown_lives)}. Save as JSON or Open-PSA.",
            code="format-cannot-hold",
            parts=model.unknown_lives,
        )
    written = _in_kind_of(format, model)
    assert entry.write is not None
    text, notes = entry.write(_with_basic_events(written) if format == "open-psa" else written)
    data = text.encode()
    if len(data) > MAX_BYTES:
        text = "The file is too large for relcore to open again; CSV is the smallest format."
        notes.append(Note(text, "too-large", "warning"))
    elif not entry.is_lossless:
        notes = [*losses_in(data, model, entry), *notes]
    elif written is not model:
        notes = [*losses(model, written, entry), *notes]
    return Export(
        data=data, notes=tuple(notes), suffix=entry.suffixes[0], media_type=entry.media_type
    )


def _in_kind_of(format: str, model: Model) -> Model:
    """Convert a network to a fault tree, or the reverse, if the format holds only one kind."""
    if format == "open-psa":
        if isinstance(model, Network) and model.demands:
            raise ModelError(
                "Open-PSA holds a fault tree, which has no demand. Save as JSON or GraphML.",
                code="format-cannot-hold",
            )
        return tree_of_failures(model)
    return model.as_network() if format != "json" and isinstance(model, FaultTree) else model


def save(model: Model, path: str | os.PathLike[str], *, format: FormatName | None = None) -> None:
    """Write a model to a file. What the format cannot hold is reported as a `FileWarning`.

    Parameters
    ----------
    model : Network or ConsecutiveLine
    path : str or path
    format : str, optional
        One of the `FORMATS` that are writable; by default, that of the path's suffix.

    Returns
    -------
    None

    Examples
    --------
    >>> import relcore, tempfile
    >>> wire = relcore.Network(links=[relcore.Link("s", "t")], sources=["s"], sinks=["t"])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     relcore.save(wire, f"{folder}/wire.json")
    ...     relcore.load(f"{folder}/wire.json") == wire
    True
    """
    for note in write(model, Path(path), format):
        warnings.warn(note, FileWarning, stacklevel=2)


def write(model: Model, path: Path, format: FormatName | None) -> tuple[Note, ...]:
    by_suffix = {registry.TABLE[name].suffixes[0]: name for name in WRITABLE}
    format = format or by_suffix.get(path.suffix.lower())
    if format is None or format not in WRITABLE:
        raise ModelError(
            f"Cannot write '{path}': its name must end in {format_list(by_suffix, 'or')}."
        )
    exported = export(model, format)
    write_bytes(path, exported.data)
    return exported.notes


def _with_basic_events(tree: Model) -> ExpandedTree:
    """The tree's parts and common causes as the independent events that the analyses use.

    These are the events of `availability` if anything is repaired or tested, and otherwise those of
    `analyze`.
    """
    assert isinstance(tree, FaultTree)
    if not (tree.common_cause or tree.has_proof_tests or tree.modes):
        return ExpandedTree(tree, {}, {}, ())
    expansion = expand(tree)
    if tree.is_repairable:
        parts = expansion.parts_by_name
    else:
        parts = {**expansion.details, **without_repair(expansion.groups, expansion.details)}
    units = {name: _basic_event(part) for name, part in parts.items()}
    events = {name: logic.units for name, logic in expansion.logic.items()}
    return ExpandedTree(tree, units, events, expansion.groups)


def _basic_event(part: ExpandedPart) -> BasicEvent:
    if isinstance(part.life, ProbabilityShare):
        return BasicEvent(part.life.life, share=part.life.share)
    return BasicEvent(part.life, part.repair, part.tests)
