"""The exchange with js/tab.js, which keeps a tab's models and its `tab_state` in the browser.

Every run sends the browser what to save. At the start of a session, after a reload or a restart of
the server, the browser sends back what it has, together with the link in the address, if any.
"""

import secrets
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from dashboard.editing.diagram import edits
from dashboard.formatting import escaping
from dashboard.state import (
    browser_storage,
    copies,
    launched_file,
    line,
    links,
    scripts,
    tab_state,
    view,
    workspace,
)
from dashboard.state.copies import Origin
from dashboard.state.shared_texts import SharedText
from relcore import ConsecutiveLine, RelcoreError, format_list

_KEY = "browser-storage"
_COOKIES = ("relcore-saved-workspace", "relcore-saved-line")

_loader = st.components.v2.component(
    "relcore_storage",
    js=Path(__file__).with_name("loader.js").read_text(encoding="utf-8"),
    css=f".st-key-{_KEY} {{\n  display: none;\n}}",
    isolate_styles=False,
)


@dataclass
class _Visit:
    """One session's exchange with js/tab.js."""

    # Whether a cookie or the address says that the browser has a model, for which the page waits.
    awaited: bool
    launch: str
    shared: dict[str, SharedText]
    token: str = field(default_factory=lambda: secrets.token_hex(8))
    answered: bool = False
    problem: str = ""
    linked_page: str = ""
    # What this run has sent to the browser.
    sent: dict[str, Any] = field(default_factory=dict)
    # A cache, so that each model is serialized once however many runs show it.
    written: dict[str, tuple[Any, dict[str, Any]]] = field(default_factory=dict)


def keep() -> bool:
    """Call it before the page. It returns False while the page waits for the browser's copies."""
    visit = _visit()
    # After a restart of the server, the page has already put its copies in the component's state.
    resumed = st.session_state.get(_KEY, {}).get("resumed")
    visit.sent = {
        "module": scripts.served(Path(__file__).with_name("js")) + "tab.js",
        "visit": visit.token,
        "cookie": _COOKIES[0],
        "linkQuery": links.QUERY,
        "awaited": visit.awaited,
        "answered": visit.answered,
        "launch": visit.launch,
        "resumed": resumed and resumed["number"],
        "models": _models(visit),
        "state": tab_state.values(),
        "inherited": tab_state.INHERITED,
        "shared": {name: text.message() for name, text in visit.shared.items()},
    }
    reply = _loader(
        key=_KEY,
        data=visit.sent,
        on_found_change=lambda: _restore(visit, st.session_state[_KEY].get("found")),
        on_offers_change=lambda: _merge(visit, st.session_state[_KEY].get("offers")),
        on_renamed_change=lambda: rename(st.session_state[_KEY].get("renamed")),
        on_resumed_change=lambda: None,
        on_refused_change=lambda: None,
    )
    # A new session has no callbacks yet. It restores in its first run, so no widget is reset.
    _restore(visit, reply.get("resumed"))
    _show_problems(visit, reply.get("refused"))
    return visit.answered or not visit.awaited


def catch_up() -> None:
    """Call it after the page. If the browser has not been sent this run's work, it reruns."""
    visit = _visit()
    for name, text in visit.shared.items():
        text.delivered = visit.sent["shared"][name]["revision"]
    work = workspace.current()
    draft_sent, _ = visit.written.get(f"network-{work.model_number}", (None, None))
    if (
        visit.answered != visit.sent["answered"]
        or work.draft is not draft_sent
        or any(text.is_changed for text in visit.shared.values())
    ):
        st.rerun()


def take_linked_page() -> str:
    """The page that a link has asked for, once."""
    visit = _visit()
    page, visit.linked_page = visit.linked_page, ""
    return page


def reopen(record: Mapping[str, Any]) -> bool:
    """Open a recent model, or else say why it cannot be read."""
    try:
        _open(copies.read(record))
    except RelcoreError as error:
        _visit().problem = (
            f"{_named(record.get('name'))}, saved in this browser, cannot be read. "
            f"{escaping.markdown(error)} It stays under **Recent**, to download or delete."
        )
        return False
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
        has_cookie = any(cookie in st.context.cookies for cookie in _COOKIES)
        st.session_state["saved-work"] = _Visit(
            awaited=has_cookie or links.QUERY in st.query_params,
            launch=launched_file.fingerprint(),
            shared={name: SharedText(shared) for name, shared in tab_state.SHARED.items()},
        )
    visit: _Visit = st.session_state["saved-work"]
    return visit


def _open(origin: Origin) -> None:
    if isinstance(origin.model, ConsecutiveLine):
        line.reopen(origin)
    else:
        workspace.current().open(origin)


def _merge(visit: _Visit, offers: Mapping[str, Any] | None) -> None:
    for name, offer in (offers or {}).items():
        visit.shared[name].receive(offer)


def _restore(visit: _Visit, stored: Mapping[str, Any] | None) -> None:
    if visit.answered or not stored:
        return
    visit.answered = True
    _merge(visit, stored["offers"])
    state, damaged = stored["state"], []
    if _restore_models(visit, stored):
        damaged += tab_state.restore(tab_state.OF_THE_MODEL, state)
    if stored["link"] is not None and _open_link(visit, stored["link"]):
        state = {name: value for name, value in state.items() if name != "view"}
    damaged += tab_state.restore(tab_state.OF_THE_TAB, state)
    if damaged and not visit.problem:
        visit.problem = f"Part of what this tab saved cannot be read: {format_list(damaged)}."


def _restore_models(visit: _Visit, stored: Mapping[str, Any]) -> bool:
    """Open the stored network and line, and return whether a network was opened."""
    work, state = workspace.current(), line.opened()
    is_edited = {
        "network": bool(work.history.past),
        "line": state is not None and (state.number > 0 or state.line is not state.origin.model),
    }
    launched = "line" if isinstance(launched_file.model, ConsecutiveLine) else "network"
    # The launcher's file is shown to a tab that has not seen it, unless that tab is in use.
    is_new_file = visit.launch not in ("", stored["launch"]) and not stored["isInUse"]
    is_network_opened = False
    for record in stored["records"]:
        kind = record["kind"]
        if is_edited[kind] or (is_new_file and kind == launched):
            continue
        if reopen(record) and kind == "network":
            work.history.past.clear()
            is_network_opened = True
    return is_network_opened


def _open_link(visit: _Visit, text: str) -> bool:
    """Open a link's model and view, or else say why it cannot be opened."""
    st.query_params.pop(links.QUERY, None)
    try:
        link = links.read(text)
    except RelcoreError as error:
        visit.problem = f"The link cannot be opened. {escaping.markdown(error)}"
        return False
    _open(Origin(link.model, is_work=True, is_from_link=True))
    tab_state.restore(tab_state.OF_THE_MODEL, {"sheet": link.sheet})
    visit.linked_page = link.page
    try:
        view.View(tab_state.VIEW).values = link.view
    except RelcoreError as error:
        visit.problem = (
            f"The link is open, without some of its settings. {escaping.markdown(error)}"
        )
    return True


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
            is_edited = model is not origin.model
            place = {"key": key, "isWork": origin.is_work or is_edited, "record": origin.record}
            written = copies.written(model, is_from_link=origin.is_from_link and not is_edited)
            visit.written[key] = model, written | place
    return [written for _, written in visit.written.values()]


def _show_problems(visit: _Visit, refused: Mapping[str, Any] | None) -> None:
    """`refused` has the "cause", and the "names" of models and the "shared" texts not stored."""
    too_large = {
        "cause": "large",
        "names": [model["name"] for model in visit.sent["models"] if model["text"] is None],
        "shared": [name for name, text in visit.shared.items() if text.is_too_large],
    }
    for unsaved in filter(None, (too_large, refused)):
        names = [_named(name) for name in dict.fromkeys(unsaved["names"])]
        names += [f"the {tab_state.SHARED[name].label}" for name in unsaved["shared"]]
        if names:
            warning = browser_storage.refusal(str(unsaved["cause"]), format_list(names))
            st.warning(warning, icon=":material/warning:")
    for name, text in visit.shared.items():
        text.show_unreadable(f"unreadable-{name}")
    if visit.problem:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(visit.problem, icon=":material/warning:")
            st.button("Dismiss", on_click=lambda: setattr(visit, "problem", ""))


def _named(name: object) -> str:
    return f"“{escaping.markdown(str(name or 'Unnamed model'))}”"
