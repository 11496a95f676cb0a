"""Running an engine by its entry in the registry, and the advice that follows a refusal.

An engine says only why it refuses. The advice names engines that are sure to answer, if there are
any, so that it does not lead to a second refusal.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from relcore.engines import notes
from relcore.engines.contract import FlowFigures, Request, Solution
from relcore.engines.method import Method
from relcore.engines.registry import TABLE, Engine, engines_for, method_named, require
from relcore.errors import LimitError
from relcore.model.kinds import Model
from relcore.notes import Note
from relcore.options import EngineOutput
from relcore.wording import quoted_list
from relcore.work import Work


def solve(engine: Engine, model: Model, request: Request) -> Solution:
    """The engine's solution. A refusal has no advice yet, since finding some takes work."""
    check_taken(engine, model)
    solution: Solution = _method(engine).module(model).solve(model, request)
    solution = replace(solution, engine=engine.name)
    if "mttf" in engine.gives:
        return solution
    note = notes.FIXED_PARTS_ONLY
    if model.is_timed:
        text = f"MTTF is not given: '{engine.name}' estimates single times."
        note = Note(f"{text} {_advice(model, 'mttf')}", "mttf-not-given", option="engine")
    return replace(solution, notes=(note, *solution.notes))


def throughput(engine: str, model: Model, request: Request) -> tuple[FlowFigures, bool]:
    """The figures without repair at the request's one time, and whether they are exact."""

    def by(chosen: Engine) -> tuple[FlowFigures, bool]:
        check_taken(chosen, model)
        return _method(chosen).module(model).throughput(model, request), chosen.exact

    named = automatic(model, "throughput") if engine == "auto" else [TABLE[engine]]
    *preferred, last_resort = named or [TABLE["monte-carlo"]]
    for each in preferred:
        with suppress(LimitError):
            return by(each)
    with advising(last_resort.name, model, request, "throughput"):
        return by(last_resort)


def check_taken(engine: Engine, model: Model) -> None:
    if lacking := _method(engine).not_taken(model):
        refusal = f"The '{engine.name}' engine does not take {lacking}."
        raise LimitError(refusal, code="engine-refuses")


def _method(engine: Engine) -> Method:
    return method_named(engine.name, with_repair=False)


def automatic(model: Model, gives: EngineOutput = "points") -> list[Engine]:
    """The engines that `auto` may use, in order of preference."""
    return [engine for engine in engines_for(model, gives) if engine.automatic]


def curve_engines(model: Model) -> list[Engine]:
    """The automatic engines that give the whole curve. The model is refused if there is none."""
    if not (engines := automatic(model, "curve")):
        require(_method(TABLE["monte-carlo"]), model)
    return engines


def fits(engine: Engine, model: Model, request: Request) -> bool:
    """Whether a quick test shows that an automatic engine will answer."""
    return engine.any_size or _method(engine).module(model).fits(model, request)


@contextmanager
def advising(
    refuser: str, model: Model, asked: Request | Work, gives: EngineOutput = "points"
) -> Iterator[None]:
    """Add advice to a refusal by the engine `refuser`. `asked` is the request, or only its work."""
    try:
        yield
    except LimitError as error:
        if error.code not in ("too-large", "engine-refuses"):
            raise
        if isinstance(asked, Work):
            asked = Request(times=np.array([model.mission_time or 0.0]), work=asked)
        advice = _advice(model, gives, refuser, replace(asked, work=asked.work.quiet()))
        raise LimitError(f"{error} {advice}", code=error.code, option="engine") from None


def _advice(
    model: Model, gives: EngineOutput, refuser: str = "", request: Request | None = None
) -> str:
    """Name the engines that are sure to answer, and 'auto' in place of one that only may.

    Only exact engines are tested for size, and only with a `request`. To test a simulation would
    be to compile and run it, and a refusal must come promptly.
    """
    names = []
    for engine in automatic(model, gives):
        if engine.name != refuser:
            is_sure = engine.any_size or (engine.exact and request and fits(engine, model, request))
            names.append(engine.name if is_sure else "auto")
    named = list(dict.fromkeys(names))
    if len(named) > 2:
        named.remove("auto")
    named = named or [e.name for e in engines_for(model, gives) if e.name != refuser]
    if not named:
        return "No other engine takes this model, so it must be simplified."
    return f"Use {quoted_list(named[:2], 'or')}."
