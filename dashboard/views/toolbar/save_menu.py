"""Save the model as a file."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import streamlit as st

import relcore
from dashboard.formatting import escaping

_WRITABLE = [name for name, kind in relcore.FORMATS.items() if kind.writable]
_LOSSES = {"not-saved", "not-reopened", "self-loops", "too-large"}


def save_button(model: relcore.Model | None) -> None:
    popover = st.popover(
        "Save", icon=":material/download:", disabled=model is None, key="save", on_change="rerun"
    )
    # The files are written only while the menu is open, because a large model takes a second.
    if model is not None and popover.open:
        with popover:
            for format in _formats(model):
                with st.container(gap="xxsmall", width=320):
                    _download(model, format)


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
    label, suffix = relcore.FORMATS[format].title, relcore.FORMATS[format].suffixes[0][1:]
    exported = _exported(model, format)
    if isinstance(exported, str):
        st.button(label, disabled=True, width="stretch")
        st.caption(escaping.markdown(exported))
        return
    st.download_button(
        label,
        exported.data,
        file_name=escaping.file_name(model.name or "model", suffix=suffix),
        mime=exported.media_type,
        on_click="ignore",
        type="primary" if format == "json" else "secondary",
        width="stretch",
    )
    st.caption("  \n".join(caption(exported.notes)))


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
