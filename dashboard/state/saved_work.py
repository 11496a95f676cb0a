"""Keeps a tab's models in the browser, and restores them after a reload or a restart."""

import secrets
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dashboard.editing.diagram import edits
from dashboard.editing.tables.pending_cells import PendingCells
from dashboard.formatting import escaping
from dashboard.state import browser_storage, copies, launched_file, line, workspace
from dashboard.state.copies import Origin
from relcore import ConsecutiveLine, RelcoreError, format_list

_KEY = "browser-storage-models"
_COOKIES = ("relcore-saved-workspace", "relcore-saved-line")


@dataclass
class _Visit:
    """One session's exchange with js/tab.js."""

    # Whether a cookie says that the browser has saved models, for which the page then waits.
    awaited: bool
    launch: str
    token: str = field(default_factory=lambda: secrets.token_hex(8))
    answered: bool = False
    problem: str = ""
    # A cache, so that each model is serialized once however many runs show it.
    written: dict[str, tuple[Any, dict[str, Any]]] = field(default_factory=dict)


def keep() -> bool:
    """Call it on every run. It returns False while the page waits for the browser's copies."""
    visit = _visit()
    models = _models(visit)
    # After a restart of the server, the page has already put its models in the component's state.
    resumed = st.session_state.get(_KEY, {}).get("resumed")
    data = {
        "visit": visit.token,
        "cookie": _COOKIES[0],
        "awaited": visit.awaited,
        "answered": visit.answered,
        "launch": visit.launch,
        "resumed": resumed and resumed["number"],
        "selection": workspace.current().selection,
        "held": [
            {"sheet": prefix, **table.written()}
            for prefix, tables in workspace.current().held_cells.items()
            for table in tables.values()
            if table.problems()
        ],
        "models": models,
    }
    reply = browser_storage.mount(
        "tab.js",
        key=_KEY,
        data=data,
        on_found_change=lambda: _restore(visit, st.session_state[_KEY].get("found")),
        on_renamed_change=lambda: rename(st.session_state[_KEY].get("renamed")),
        on_resumed_change=lambda: None,
        on_refused_change=lambda: None,
    )
    # A new session has no callbacks yet. It restores in its first run, so no widget is reset.
    if not visit.answered and reply.get("resumed"):
        _restore(visit, reply["resumed"])
        st.session_state[f"{_KEY}-restarted"] = True
    _show_problems(visit, models, reply.get("refused"))
    return visit.answered or not visit.awaited


def confirm_restart() -> None:
    """Call this after the page, to tell the browser that `keep` has handled a restart."""
    if st.session_state.pop(f"{_KEY}-restarted", False):
        st.rerun()


def reopen(record: Mapping[str, Any]) -> bool:
    """Open a recent model, or else say why it cannot be read."""
    try:
        origin = copies.read(record)
    except RelcoreError as error:
        _visit().problem = (
            f"{_named(record.get('name'))}, saved in this browser, cannot be read. "
            f"{escaping.markdown(error)} It stays under **Recent**, to download or delete."
        )
        return False
    if isinstance(origin.model, ConsecutiveLine):
        line.reopen(origin)
    else:
        workspace.current().open(origin)
    return True


def rename(request: Mapping[str, str] | None) -> None:
    """Give the model of a "kind" the "name" that it was given in the list."""
    if request and request["kind"] == "line":
        state = line.current()
        state.change(name=request["name"], description=state.line.description)
    elif request:
        workspace.current().edit(edits.set_heading, name=request["name"])


def _visit() -> _Visit:
    if "saved-work" not in st.session_state:
        awaited = any(cookie in st.context.cookies for cookie in _COOKIES)
        st.session_state["saved-work"] = _Visit(awaited, launched_file.fingerprint())
    visit: _Visit = st.session_state["saved-work"]
    return visit


def _restore(visit: _Visit, stored: Mapping[str, Any] | None) -> None:
    if visit.answered or not stored:
        return
    visit.answered = True
    work, state = workspace.current(), line.opened()
    is_edited = {
        "network": bool(work.history.past),
        "line": state is not None and (state.number > 0 or state.line is not state.origin.model),
    }
    launched = "line" if isinstance(launched_file.model, ConsecutiveLine) else "network"
    # The launcher's file is shown to a tab that has not seen it, unless that tab is in use.
    is_new_file = visit.launch not in ("", stored["launch"]) and "number" not in stored
    for record in stored["records"]:
        kind = record["kind"]
        if is_edited[kind] or (is_new_file and kind == launched):
            continue
        if reopen(record) and kind == "network":
            work.history.past.clear()
            work.select(stored["selection"])
            for saved in stored.get("held", ()):
                work.tables(saved["sheet"])[saved["table"]] = PendingCells.read(saved)


def _open_models() -> Iterator[tuple[str, Any, Origin]]:
    """Each model with its key for this visit. The last of each kind is the one that is shown."""
    work = workspace.current()
    for number, draft in work.left.items():
        if number != work.model_number:
            yield f"network-{number}", draft, work.origins[number]
    yield f"network-{work.model_number}", work.draft, work.origins[work.model_number]
    if shown := line.opened():
        for state in filter(None, (shown.earlier, shown)):
            yield f"line-{state.number}", state.line, state.origin


def _models(visit: _Visit) -> list[dict[str, Any]]:
    earlier, visit.written = visit.written, {}
    for key, model, origin in _open_models():
        if key in earlier and earlier[key][0] is model:
            visit.written[key] = earlier[key]
        else:
            is_work = origin.is_work or model is not origin.model
            place = {"key": key, "isWork": is_work, "record": origin.record}
            visit.written[key] = model, copies.written(model) | place
    return [written for _, written in visit.written.values()]


def _show_problems(
    visit: _Visit, models: list[dict[str, Any]], refused: Mapping[str, Any] | None
) -> None:
    if too_large := [model["name"] for model in models if model["text"] is None]:
        refused = {"cause": "large", "names": too_large}
    if refused:
        names = format_list([_named(name) for name in dict.fromkeys(refused["names"])])
        st.warning(browser_storage.refusal(refused["cause"], names), icon=":material/warning:")
    if visit.problem:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(visit.problem, icon=":material/warning:")
            st.button("Dismiss", on_click=lambda: setattr(visit, "problem", ""))


def _named(name: object) -> str:
    return f"“{escaping.markdown(str(name or 'Unnamed model'))}”"
