"""Open a file or a pasted table."""

from collections.abc import Sequence
from pathlib import PurePath

import streamlit as st

import relcore
from dashboard import widgets
from dashboard.formatting import escaping
from dashboard.state import model_files
from dashboard.state.copies import Origin
from dashboard.state.line import open_line
from dashboard.state.upload import Upload
from dashboard.state.workspace import Workspace
from dashboard.views import navigation, upload_findings, upload_options
from relcore import format_count

_FORMATS = ", ".join(kind.title for kind in relcore.FORMATS.values())
_WHAT_CAN_BE_OPENED = f"{_FORMATS}; a list of links, of parts or of gates, or a connection matrix."
_TEMPLATES = {
    "links": "Links",
    "parts": "Parts list",
    "plant": "Maintained plant",
    "gates": "Gates",
    "data-sheet": "Safety data sheet",
}
_EXAMPLE = "from, to, MTBF (h)\ns, a, 20000\na, t, 50000"


def open_button(workspace: Workspace) -> None:
    st.button("Open file", icon=":material/folder_open:", key="upload-button", on_click=_begin)
    # The flag keeps the dialog open when the whole page reruns, such as when a job ends.
    if st.session_state.get("upload-showing"):
        _dialog(workspace)


def _begin() -> None:
    # Clear the last file. A rerun after the dialog closed can report it again, and it would reopen.
    st.session_state.update({"upload-showing": True, "upload": None})


def _close() -> None:
    for key in ("upload-showing", "upload"):
        st.session_state.pop(key, None)


@st.dialog("Open a file", width="large", on_dismiss=_close)
def _dialog(workspace: Workspace) -> None:
    upload = _current_upload()
    if upload is None:
        return
    reading = upload.reading()
    if model_files.is_unfinished(reading) or (reading.format == "json" and not reading.error):
        _open(workspace, upload)
        return
    summary, action = st.columns([5, 1], vertical_alignment="center")
    confirm = "" if upload.is_confirmed else "\nConfirm the columns that were not used, below."
    summary.text(_summary(reading) + confirm)
    opened = action.button(
        "Open model",
        type="primary",
        disabled=reading.model is None or not upload.is_confirmed,
        width="stretch",
        key="upload-open",
    )
    if opened and reading.model is not None:
        _open(workspace, upload)
    with st.container(key="upload-findings"):
        upload_findings.show(upload, reading)
    upload_options.show(upload, reading)


def _current_upload() -> Upload[relcore.Reading] | None:
    """The file or the pasted text, whichever was given last."""

    def take_file() -> None:
        file = st.session_state["upload-file"]
        st.session_state["upload"] = file and Upload(file.getvalue(), file.name, relcore.read)
        st.session_state["upload-text"] = ""

    def take_text() -> None:
        text = st.session_state["upload-text"]
        pasted = Upload(f"{text}\n".encode(), "", relcore.read)
        st.session_state["upload"] = pasted if text.strip() else None

    left, right = st.columns(2)
    left.file_uploader("File", key="upload-file", on_change=take_file, help=_WHAT_CAN_BE_OPENED)
    right.text_area(
        "Or paste a table, then click outside the box",
        key="upload-text",
        on_change=take_text,
        placeholder=_EXAMPLE,
        height=110,
    )
    upload: Upload[relcore.Reading] | None = st.session_state.get("upload")
    if upload is None:
        st.caption(
            f"{_WHAT_CAN_BE_OPENED} What was understood is shown before it replaces your model."
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption("Templates to fill in:", width="content")
            for kind, label in _TEMPLATES.items():
                upload_options.template_button(kind, label)
    return upload


def _summary(reading: relcore.Reading) -> str:
    if isinstance(tree := reading.model, relcore.FaultTree):
        sizes = format_count(len(tree.gates), "gate"), format_count(len(tree.events), "event")
        return " · ".join([f"A fault tree with the top '{tree.top}'", *sizes])
    if reading.question and not reading.nodes:
        return "Answer the question below to open the file."
    if not reading.nodes:
        return "Nothing was opened; your model is unchanged."
    one_way, two_way = reading.one_way_links, reading.links - reading.one_way_links
    directions = "two-way" if not one_way else "one-way" if not two_way else f"{one_way:,} one-way"
    facts = [
        format_count(len(reading.nodes), "node"),
        f"{format_count(reading.links, 'link')} ({directions})",
    ]
    if isinstance(reading.model, relcore.Network):
        facts.append(f"{format_count(len(reading.model.parts), 'part')} that can fail")
    return " · ".join(facts)


def _open(workspace: Workspace, upload: Upload[relcore.Reading]) -> None:
    try:
        model = model_files.read(upload.data, upload.reading())
    except relcore.RelcoreError as error:
        widgets.problem(error)
        return
    _close()
    if isinstance(model, relcore.ConsecutiveLine):
        open_line(model)
        navigation.go_to("line")
        return
    name = model.get("name") or PurePath(upload.name).stem or "Pasted table"
    workspace.open(Origin(model | {"name": name}, is_work=True))
    keep_notes(workspace, name, upload.reading().notes)
    navigation.go_to("design")


def keep_notes(workspace: Workspace, name: str, notes: Sequence[relcore.Note]) -> None:
    """Keep the notes on how the open model was read from what has this `name`."""
    st.session_state["upload-notes"] = (workspace.model_number, name, notes)


def show_notes(workspace: Workspace) -> None:
    """Show how the file was read, while its model is the one on the page."""
    model_number, name, notes = st.session_state.get("upload-notes", (None, "", ()))
    with st.container(key="upload-notes-shown"):
        if notes and model_number == workspace.model_number:
            warnings = sum(note.severity != "info" for note in notes)
            tail = f" · {format_count(warnings, 'warning')}" if warnings else ""
            with st.expander(f"How {escaping.markdown(name)} was read{tail}"):
                upload_findings.show_notes(notes)
