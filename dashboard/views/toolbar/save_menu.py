"""Save the model as a file."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import streamlit as st

import relcore
from dashboard.editing.draft import drafts
from dashboard.formatting import escaping
from dashboard.state import model_files

_WRITABLE = [name for name, kind in relcore.FORMATS.items() if kind.writable]
_LOSSES = {"not-saved", "not-reopened", "self-loops", "too-large"}


def save_button(model: relcore.Model | None, shown: model_files.Editable) -> None:
    """`shown` is the draft or the line, and `model` is None while that is half-drawn."""
    popover = st.popover("Save", icon=":material/download:", key="save", on_change="rerun")
    # The files are written only while the menu is open, because a large model takes a second.
    if not popover.open:
        return
    formats = [] if model is None else _formats(model)
    if isinstance(shown, dict) and (model is None or drafts.has_placeholders(shown)):
        formats = [format for format in formats if format != "json"]
        with popover, st.container(gap="xxsmall", width=320):
            _download_unfinished(shown, is_drawn=model is not None)
    for format in formats:
        assert model is not None
        with popover, st.container(gap="xxsmall", width=320):
            _download(model, format)


def _download_unfinished(draft: drafts.Draft, *, is_drawn: bool) -> None:
    _download_button(model_files.write(draft), "application/json", draft.get("name", ""), "json")
    st.caption(
        "This format holds the whole model, and marks the lives that are not set yet."
        if is_drawn
        else "The drawing is unfinished. The file opens here again as it is. The other formats "
        "are offered once the drawing is complete."
    )


def _formats(model: relcore.Model) -> list[relcore.FormatName]:
    if isinstance(model, relcore.FaultTree):
        return ["json", "open-psa"]
    return _WRITABLE if isinstance(model, relcore.Network) else ["json"]


@lru_cache(maxsize=2 * len(_WRITABLE))
def _exported(model: relcore.Model, format: relcore.FormatName) -> relcore.Export | str:
    """The file, or the reason why the format cannot hold the model."""
    try:
        return relcore.export(model, format)
    except relcore.RelcoreError as error:
        return str(error)


def _download(model: relcore.Model, format: relcore.FormatName) -> None:
    exported = _exported(model, format)
    if isinstance(exported, str):
        st.button(relcore.FORMATS[format].title, disabled=True, width="stretch")
        st.caption(escaping.markdown(exported))
        return
    _download_button(exported.data, exported.media_type, model.name, format)
    st.caption("  \n".join(caption(exported.notes)))


def _download_button(data: bytes, media_type: str, name: str, format: relcore.FormatName) -> None:
    st.download_button(
        relcore.FORMATS[format].title,
        data,
        escaping.file_name(name or "model", suffix=relcore.FORMATS[format].suffixes[0][1:]),
        media_type,
        on_click="ignore",
        type="primary" if format == "json" else "secondary",
        width="stretch",
    )


def caption(notes: Sequence[relcore.Note]) -> Iterator[str]:
    """The lines under a format's button: the same notes that the library and the command give."""
    if _LOSSES.isdisjoint(note.code for note in notes):
        has_warning = any(note.severity == "warning" for note in notes)
        yield (
            "relcore can open it again with nothing lost."
            if has_warning
            else "This format holds the whole model."
        )
    for note in notes:
        sign = ":orange[:material/warning:] " if note.severity == "warning" else ""
        yield sign + escaping.markdown(note.text)
        if note.flags:
            yield f"`{note.flags}`"
