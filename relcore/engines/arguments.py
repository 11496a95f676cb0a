"""Checks of the arguments that several analyses share."""

import secrets
from collections.abc import Collection

from relcore.arrays import Floats
from relcore.engines import registry
from relcore.errors import LimitError, ModelError
from relcore.model import checks
from relcore.model.kinds import Model, checked_model
from relcore.model.line import ConsecutiveLine
from relcore.model.networks.network import Network
from relcore.options import EngineOutput
from relcore.results.measures import Measure
from relcore.results.result import times_array
from relcore.wording import quoted_list

MAX_TIMES = 100_000
MAX_TRIALS = 10**12


def checked_network(
    model: object,
    analysis: str,
    *,
    coherent: bool = True,
    method: str | None = "other",
    measure: Measure | None = None,
) -> Network:
    """The checks that every analysis of a network begins with. A fault tree is a network too.

    Most analyses mean something only for a `coherent` one. `method` names the analysis's entry in
    the registry, and a model with a feature that the entry does not take is refused. An analysis
    that has an entry with repair and one without also gives its `measure`. `method` is None only
    where nothing is evaluated, or where the registry chooses the method.
    """
    network = checked_model(model)
    if not isinstance(network, Network):
        text = f"{analysis} needs a network, and this model is a consecutive line."
        raise ModelError(text, code="wrong-kind")
    if coherent and not network.is_coherent:
        raise ModelError(
            f"{analysis} needs a coherent system. This tree has 'not' or 'xor' "
            "gates, so its top event can occur and then end. Its probability can still be found.",
            code="not-coherent",
        )
    if method not in (None, "logic", "path-list"):
        check_lives_known(network)
    if method is not None:
        with_repair = None if measure is None else measure.with_repair
        registry.require(registry.method_named(method, with_repair=with_repair), network)
    return network


def check_lives_known(model: Model) -> None:
    """Refuse to give a figure while some part has no probability or life."""
    if isinstance(model, Network) and (names := model.unknown_lives):
        raise ModelError(
            f"No probability or life is given for {quoted_list(names)}, so only cut sets and "
            "paths can be found. If the data are in a second Open-PSA file, open it too.",
            code="no-probability",
            parts=names,
            option="components",
            flags="--components",
        )


def check_engine_gives(engine: str, gives: EngineOutput) -> None:
    """Refuse an engine that exists, but does not give the figures that are asked for."""
    if engine not in (names := registry.engine_names(gives)):
        text = f"The '{engine}' engine gives no {gives}. Use {quoted_list(names, 'or')}."
        raise ModelError(text, code="engine-refuses", option="engine")


def checked_line(model: object, analysis: str) -> ConsecutiveLine:
    line = checked_model(model)
    if not isinstance(line, ConsecutiveLine):
        text = f"{analysis} needs a consecutive line, and this model is a network."
        raise ModelError(text, code="wrong-kind")
    return line


def checked_times(times: object) -> Floats:
    chosen = times_array(times)
    if chosen.size > MAX_TIMES:
        message = f"'times' has {chosen.size:,} entries; ask for {MAX_TIMES:,} at most."
        raise LimitError(message, option="times")
    return chosen


def checked_trials(trials: object) -> int:
    count = checks.whole_number(trials, "trials", least=2)
    if count > MAX_TRIALS:
        raise LimitError(f"'trials' is limited to {MAX_TRIALS:.0e}.", option="trials")
    return count


def checked_trial(trial: object) -> int:
    number = checks.whole_number(trial, "trial", least=0)
    if number >= MAX_TRIALS:
        raise ModelError(f"'trial' must be below {MAX_TRIALS:.0e}, as no run is longer.")
    return number


def seed_or_drawn(seed: object) -> int:
    """The caller's seed, or else a fresh one that is short enough to note down."""
    return secrets.randbelow(10**9) if seed is None else checks.whole_number(seed, "seed", least=0)


def checked_confidence(confidence: object) -> float:
    level = checks.number(confidence, "confidence")
    if not 0 < level < 1:
        raise ModelError(f"'confidence' must lie between 0 and 1, such as 0.95; not {level:g}.")
    return level


def checked_choices(chosen: object, name: str, choices: Collection[str]) -> list[str]:
    """One of `choices` or several, each once."""
    return list(
        dict.fromkeys(checks.one_of(choice, name, choices) for choice in checks.several(chosen))
    )


def time_or_mission(model: Model, time: object) -> float:
    """The caller's time, else the mission time, else 0 if time makes no difference."""
    if time is not None:
        return checks.number(time, "time", least=0)
    if model.mission_time is None and model.is_timed:
        text = "Give a time: the model has lives that depend on it, and no mission time."
        raise ModelError(text, code="no-time", option="time")
    return model.mission_time or 0.0


def checked_precision(precision: object) -> float:
    return checks.number(precision, "precision", above=0, most=1)
