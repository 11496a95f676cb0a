"""Long work on the page: its progress, its Cancel and Run buttons, and its errors."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard import widgets
from dashboard.computing.background import POOL, Call, Job
from dashboard.formatting import digits, escaping
from relcore import Cancelled, LimitError, RelcoreError

Value = TypeVar("Value")

# Work that ends this soon appears in the same rerun, with no progress bar flashing by.
_PATIENCE_SECONDS = 0.5
_POLL_SECONDS = 0.3
_FOLLOW_SECONDS = 1.0


@dataclass(eq=False)
class _Slot:
    """One place on one visitor's page, and the computation that it shows."""

    call: Call
    held: bool
    job: Job | None = None
    cancelled: bool = False
    asked: bool = True
    started: float = 0.0
    reached: Any = None
    preview: Callable[[Any], None] | None = None

    def start(self) -> None:
        self.held = self.cancelled = False
        self.started = time.monotonic()
        self.job = POOL.watch(self.call, self, _presence())

    def stop(self) -> None:
        if self.job is not None:
            POOL.leave(self.job, self)
        self.job = None

    def cancel(self) -> None:
        self.reached = self.job and self.job.interim
        self.stop()
        self.held = self.cancelled = True


def run(
    slot: str,
    function: Callable[..., Value],
    /,
    *args: Hashable,
    label: str = "Computing",
    slow: bool = False,
    keep: bool = True,
    too_large: str = "",
    preview: Callable[[Value], None] | None = None,
    **kwargs: Hashable,
) -> Value | None:
    """`function(*args, **kwargs, progress=, cancel=, executor=)`, computed in a thread and cached.

    Until there is a value this returns None and draws the progress, the error or, for `slow`
    work, a Run button. The next call in the same `slot` replaces this one and stops it.
    Of `progress`, `cancel` and `executor`, the function is given those that it takes.
    Without `keep` only the slot holds the value: for arguments too large to stay in the cache.
    `too_large` is said before the message of a LimitError. `preview` draws each value that the
    function passes to its `interim`; the last of those is the result if the work is stopped.
    """
    place = _claim(slot, Call(function, args, tuple(sorted(kwargs.items())), keep), slow)
    if not place.held and (place.job is None or isinstance(place.job.error, Cancelled)):
        place.start()
    job, place.preview = place.job, preview
    if job is not None:
        job.finished.wait(max(0, place.started + _PATIENCE_SECONDS - time.monotonic()))
    with st.container(key=f"job-{slot}"):
        if job is None:
            _offer_run(slot, place)
            return place.reached
        elif not job.finished.is_set() or isinstance(job.error, Cancelled):
            _show_progress(slot, label)
        elif job.error is None:
            return job.value
        else:
            _show_error(job.error, too_large)
            if job.is_worth_retrying:
                st.button("Try again", key=f"retry-{slot}", on_click=place.start)
    return None


def _show_error(error: Exception, too_large: str) -> None:
    """Only the job's own place shows its error, and the rest of the page stays in use."""
    if too_large and isinstance(error, LimitError):
        widgets.hint(f"{too_large} {error.note.text}")
    elif isinstance(error, RelcoreError):
        widgets.problem(error)
    else:
        widgets.unexpected_error()


def follow(slot: str, draw: Callable[[Any], None]) -> None:
    """Draw the interim values of the work that runs in `slot` at a second place on the page."""
    place = _slots().get(slot)
    if place and place.preview and place.job and not place.job.finished.is_set():
        _follow(place.job, draw)


@st.fragment(run_every=_FOLLOW_SECONDS)
def _follow(job: Job, draw: Callable[[Any], None]) -> None:
    if job.interim is not None:
        draw(job.interim)


@contextmanager
def stopping_unused_jobs() -> Iterator[None]:
    """Wrap a whole page, and then stop this visitor's jobs that the page no longer asks for."""
    slots = _slots()
    for place in slots.values():
        place.asked = False
    yield
    for name in [name for name, place in slots.items() if not place.asked]:
        slots.pop(name).stop()


def _slots() -> dict[str, _Slot]:
    return st.session_state.setdefault("job-slots", {})


def _claim(slot: str, call: Call, slow: bool) -> _Slot:
    slots = _slots()
    place = slots.get(slot)
    if place is None or place.call != call:
        if place is not None:
            place.stop()
        place = slots[slot] = _Slot(call, held=slow and not POOL.has(call))
    place.asked = True
    return place


def _presence() -> Callable[[], bool]:
    """A test, for any thread, of whether this visitor's browser is still connected."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session = runtime.get_instance(), context.session_id
    return lambda: server.is_active_session(session)


def _offer_run(slot: str, place: _Slot) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Run",
            key=f"run-{slot}",
            on_click=place.start,
            type="primary",
            icon=":material/play_arrow:",
        )
        stopped = (
            "Stopped early. The figures hold, but could be sharper."
            if place.reached
            else "Cancelled."
        )
        st.caption(stopped if place.cancelled else "This may take a while.")


@st.fragment(run_every=_POLL_SECONDS)
def _poll(slot: str, label: str) -> None:
    place = _slots().get(slot)
    if place is None or place.job is None or place.job.finished.is_set():
        st.rerun()
    job = place.job
    kept = ""
    if place.preview and job.interim is not None:
        place.preview(job.interim)
        kept = "Cancel keeps these figures"
    elapsed = digits.duration(max(1, round(time.monotonic() - place.started)))
    done = f"{job.done:.0%}" if job.stage else ""
    text = " · ".join(filter(None, dict.fromkeys([label, job.stage, done, elapsed, kept])))
    st.progress(min(max(job.done, 0.0), 1.0), escaping.markdown(text))


def _show_progress(slot: str, label: str) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", key=f"running-{slot}"):
        with st.container():
            _poll(slot, label)
        st.button("Cancel", key=f"cancel-{slot}", on_click=_slots()[slot].cancel)
