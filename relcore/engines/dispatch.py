"""Running an engine by its declaration, and the advice that follows a refusal.

An engine says only why it refuses. The advice names only engines that are sure to answer, so it
cannot lead to a second refusal.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from relcore.engines import notes
from relcore.engines.contract import Request, Solution
from relcore.engines.registry import Engine, engines_for, module_of, not_taken
from relcore.errors import LimitError
from relcore.model.kinds import Model
from relcore.notes import Note
from relcore.work import Work


def solve(engine: Engine, model: Model, request: Request) -> Solution:
    """The engine's solution. A refusal has no advice yet, since finding some takes work."""
    check_taken(engine, model)
    solution: Solution = module_of(engine, model).solve(model, request)
    solution = replace(solution, engine=engine.name)
    if "mttf" in engine.gives:
        return solution
    note = notes.FIXED_PARTS_ONLY
    if model.is_timed:
        text = f"MTTF is not given: '{engine.name}' estimates single times."
        note = Note(f"{text} {_advice(model, 'mttf')}", "mttf-not-given", option="engine")
    return replace(solution, notes=(note, *solution.notes))


def check_taken(engine: Engine, model: Model) -> None:
    if lacking := not_taken(engine, model):
        refusal = f"The '{engine.name}' engine does not take {lacking}."
        raise LimitError(refusal, code="engine-refuses")


def automatic(model: Model, gives: str = "points") -> list[Engine]:
    """The engines that `auto` may use, in order of preference."""
    return [engine for engine in engines_for(model, gives) if engine.automatic]


def fits(engine: Engine, model: Model, request: Request) -> bool:
    """Whether a quick test shows that an automatic engine will answer."""
    return engine.any_size or module_of(engine, model).fits(model, request)


@contextmanager
def advising(
    refuser: str, model: Model, asked: Request | Work, gives: str = "points"
) -> Iterator[None]:
    """Add advice to a refusal by the engine `refuser`. `asked` is at least a way to cancel."""
    try:
        yield
    except LimitError as error:
        if error.code not in ("too-large", "engine-refuses"):
            raise
        if isinstance(asked, Work):
            asked = Request(times=np.array([model.mission_time or 0.0]), work=asked)
        advice = _advice(model, gives, refuser, replace(asked, work=asked.work.quiet()))
        raise LimitError(f"{error} {advice}", code=error.code, option="engine") from None


def _advice(model: Model, gives: str, refuser: str = "", request: Request | None = None) -> str:
    """Name the engines that are sure to answer, and 'auto' in place of one that only may.

    Only exact engines are tested for size, and only with a `request`. To test a simulation would
    be to compile and run it, and a refusal must come promptly.
    """
    names = []
    for engine in automatic(model, gives):
        if engine.name != refuser:
            is_sure = engine.any_size or (engine.exact and request and fits(engine, model, request))
            names.append(f"'{engine.name}'" if is_sure else "'auto'")
    named = list(dict.fromkeys(names))
    if len(named) > 2:
        named.remove("'auto'")
    return f"Use {' or '.join(named[:2])}."
