"""Background computations on a page: their progress, their Run and Cancel buttons, and errors."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard import widgets
from dashboard.computing.background import POOL, Call, Job
from dashboard.formatting import digits, escaping
from relcore import Cancelled, LimitError, RelcoreError, is_compiling

Value = TypeVar("Value")

# A rerun waits this long for a result before it shows a progress bar.
PATIENCE_SECONDS = ContextVar("PATIENCE_SECONDS", default=0.5)
HEAD_START_SECONDS = ContextVar("HEAD_START_SECONDS", default=0.05)
_POLL_SECONDS = 0.3
_FOLLOW_SECONDS = 1.0
_COMPILING = "Compiling for the first use, which takes some seconds"


@dataclass(eq=False)
class _JobSlot:
    """The state of one place on one visitor's page that shows a computation."""

    call: Call
    awaits_run: bool
    job: Job | None = None
    cancelled: bool = False
    is_requested: bool = True
    started: float = 0.0
    last_interim: Any = None
    preview: Callable[[Any], None] | None = None

    def start(self) -> None:
        self.awaits_run = self.cancelled = False
        self.started = time.monotonic()
        self.job = POOL.watch(self.call, self, _connection_test())

    def stop(self) -> None:
        if self.job is not None:
            POOL.leave(self.job, self)
        self.job = None

    def cancel(self) -> None:
        """Stop the job and keep its latest figures."""
        if self.job is not None:
            self.last_interim = self.job.interim
        self.stop()
        self.awaits_run = self.cancelled = True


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

    Until there is a value, this returns None and draws the progress, the error or, for `slow`
    work, a Run button. A different call in the same `slot` stops and replaces this one.
    The function gets those of `progress`, `cancel` and `executor` that it accepts.
    `keep=False` leaves the value out of the shared cache; use it if the arguments are large.
    `too_large` is shown before the message of a LimitError. `preview` draws each value that the
    function passes to its `interim` argument; the last one is returned if the user cancels.
    """
    state = _slot_for(slot, Call(function, args, tuple(sorted(kwargs.items())), keep), slow)
    if not state.awaits_run and (state.job is None or isinstance(state.job.error, Cancelled)):
        state.start()
    job, state.preview = state.job, preview
    if job is not None:
        job.finished.wait(max(0, state.started + PATIENCE_SECONDS.get() - time.monotonic()))
    with st.container(key=f"job-{slot}"):
        if job is None:
            _offer_run(slot, state)
            return state.last_interim
        elif not job.finished.is_set() or isinstance(job.error, Cancelled):
            _show_progress(slot, label)
        elif job.error is None:
            return job.value
        else:
            _show_error(job.error, too_large)
            if job.is_worth_retrying:
                st.button("Try again", key=f"retry-{slot}", on_click=state.start)
    return None


def let_the_chart_be_drawn(answer: object) -> None:
    """Delay the rest of the page, which the browser would otherwise render before a new chart."""
    earlier, st.session_state["drawn-answer"] = st.session_state.get("drawn-answer"), answer
    if answer is not None and answer is not earlier:
        time.sleep(HEAD_START_SECONDS.get())


def _show_error(error: Exception, too_large: str) -> None:
    """Show the error in the job's place. The rest of the page can still be used."""
    if too_large and isinstance(error, LimitError):
        widgets.hint(f"{too_large} {error.note.text}")
    elif isinstance(error, RelcoreError):
        widgets.problem(error)
    else:
        widgets.unexpected_error()


def follow(slot: str, draw: Callable[[Any], object]) -> None:
    """Draw the interim values of the work that runs in `slot` at a second place on the page."""
    state = _slots().get(slot)
    if state and state.preview and state.job and not state.job.finished.is_set():
        _follow(state.job, draw)


@st.fragment(run_every=_FOLLOW_SECONDS)
def _follow(job: Job, draw: Callable[[Any], object]) -> None:
    if job.interim is not None:
        draw(job.interim)


@contextmanager
def stopping_unused_jobs() -> Iterator[None]:
    """Wrap a whole page, and then stop this visitor's jobs that the page no longer asks for."""
    slots = _slots()
    for state in slots.values():
        state.is_requested = False
    yield
    for name in [name for name, state in slots.items() if not state.is_requested]:
        slots.pop(name).stop()


def _slots() -> dict[str, _JobSlot]:
    return st.session_state.setdefault("job-slots", {})


def _slot_for(slot: str, call: Call, slow: bool) -> _JobSlot:
    slots = _slots()
    state = slots.get(slot)
    if state is None or state.call != call:
        if state is not None:
            state.stop()
        state = slots[slot] = _JobSlot(call, awaits_run=slow and not POOL.has(call))
    state.is_requested = True
    return state


def _connection_test() -> Callable[[], bool]:
    """A test, for any thread, of whether this visitor's browser is still connected."""
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session = runtime.get_instance(), context.session_id
    return lambda: server.is_active_session(session)


def _offer_run(slot: str, state: _JobSlot) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Run",
            key=f"run-{slot}",
            on_click=state.start,
            type="primary",
            icon=":material/play_arrow:",
        )
        stopped = (
            "Stopped early. The figures are valid, but a full run would be more precise."
            if state.last_interim
            else "Cancelled."
        )
        st.caption(stopped if state.cancelled else "This may take a while.")


@st.fragment(run_every=_POLL_SECONDS)
def _poll(slot: str, label: str) -> None:
    state = _slots().get(slot)
    if state is None or (job := state.job) is None or job.finished.is_set():
        st.rerun()
    cancel_hint = ""
    if state.preview and job.interim is not None:
        state.preview(job.interim)
        cancel_hint = "Cancel keeps these figures"
    elapsed = digits.duration(max(1, round(time.monotonic() - state.started)))
    done, stage = job.done, [job.stage, f"{job.done:.0%}"] if job.stage else []
    if is_compiling():
        done, stage = 0.0, [_COMPILING]
    text = " · ".join(filter(None, dict.fromkeys([label, *stage, elapsed, cancel_hint])))
    st.progress(min(max(done, 0.0), 1.0), escaping.markdown(text))


def _show_progress(slot: str, label: str) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", key=f"running-{slot}"):
        with st.container():
            _poll(slot, label)
        st.button("Cancel", key=f"cancel-{slot}", on_click=_slots()[slot].cancel)
