"""How the figures were found, and the commands that find them again."""

from collections.abc import Iterable, Sequence

import numpy as np

import relcore
from dashboard.charts.style import Computed
from dashboard.computing.settings import ENGINES, Settings
from dashboard.editing.draft import lives
from dashboard.formatting import digits, escaping
from dashboard.report.document import Document
from dashboard.report.system import joined
from relcore import Availability, Network, Result, format_count

_SAMPLING = ("trials", "seed", "confidence")
_METHODS = {
    "decision-diagram": "exactly, on a binary decision diagram",
    "markov-chain": "exactly, by a Markov chain",
    "simulation": "by simulation",
}
_GROUPS = {
    "steady": "the long run",
    "over-time": "the availability over time",
    "first-outage": "the chance of a first outage",
    "mttff": "the mean time to it",
}


class _Times(list[float]):
    def __repr__(self) -> str:
        """Even steps are written as such."""
        if self == np.linspace(0, self[-1], len(self)).tolist():
            return f"numpy.linspace(0, {lives.number_text(self[-1])}, {len(self)})"
        return f"[{', '.join(map(lives.number_text, self))}]"


class Reproduction:
    """Collects a sentence and a command for each analysis, and then writes the last section."""

    def __init__(self, network: Network, settings: Settings) -> None:
        self._network, self._settings = network, settings
        self._file = escaping.file_name(network.name or "model", suffix="json")
        self._methods: dict[str, list[str]] = {}
        self._commands: list[str] = []
        self._calls: list[str] = []
        self._sampled = self._needs_numpy = False

    def life(self, curve: Result, time: float) -> None:
        times: dict[str, list[float]] = {}
        for point in curve.points:
            times.setdefault(point.engine or curve.engine, []).append(point.time)
        for engine, at in times.items():
            self.engine(f"R {self._span(at)}" if len(times) > 1 else "R", engine)
        if curve.mttf is not None and self._network.is_timed:
            sampled = self._settings.engine == "auto" and not curve.exact
            whole = next(e.name for e in ENGINES.values() if e.any_size)
            self.engine("the mean life", whole if sampled else curve.engine)
        engine, asked = curve.engine, [time]
        # What these engines find at one time depends on the other times, and on who chose them.
        if any("curve" not in ENGINES[name].gives for name in times):
            engine, asked = self._settings.engine, [point.time for point in curve.points]
        options = ENGINES[engine].options if engine in ENGINES else _SAMPLING
        if engine not in ENGINES:
            options += tuple(self._changed("interval", "precision"))
        self._command("analyze", engine, options, asked)

    def availability(self, found: Availability, engine: str, *, first_outage: bool) -> None:
        for group, method in found.methods.items():
            self._say(_GROUPS[group], _METHODS[method])
        self._sampled |= not found.exact
        options = () if found.exact else _SAMPLING
        times, flags = [p.time for p in found.points], [] if first_outage else ["--no-first-outage"]
        if found.methods.get("first-outage" if first_outage else "over-time") != "simulation":
            self._command("availability", engine, options, times[-1:], *flags)
            return
        # What is simulated at one time depends on the other times, too many for a command.
        if not first_outage:
            self._command("availability", engine, options, [], *flags)
        run = {"engine": engine, "first_outage": first_outage, **self._settings.sampling}
        self.call("availability", times=_Times(times), **run)

    def importance(self, found: Computed, time: float | None) -> None:
        """With no `time`, it is for the long run."""
        self.engine("importance", found.engine, repair=time is None)
        times, flags = ([], ["--measure availability"]) if time is None else ([time], [])
        self._command("importance", found.engine, () if found.exact else _SAMPLING, times, *flags)

    def engine(self, what: str, name: str, *, repair: bool = False) -> None:
        """With repair an engine has several methods, so only its kind can be told."""
        self._sampled |= ENGINES[name].samples
        kind = "exactly" if ENGINES[name].exact else _METHODS["simulation"]
        self._say(what, kind if repair else _engine_text(name))

    def simulated(self, what: str) -> None:
        self._sampled = True
        self._say(what, _METHODS["simulation"])

    def call(self, function: str, **arguments: object) -> None:
        """For a function that has no command."""
        self._needs_numpy |= isinstance(arguments.get("times"), _Times)
        given = "".join(f", {name}={value!r}" for name, value in arguments.items())
        self._calls.append(f"print(relcore.{function}(model{given}))")

    def add_to(self, report: Document) -> None:
        report.section("Methods, and how to reproduce the figures")
        found = (f"{joined(what)}: {how}." for how, what in self._methods.items())
        report.bullets(sentence[0].upper() + sentence[1:] for sentence in found)
        report.text(
            sampling_text(self._settings) * self._sampled,
            f"The HTML form of this report holds the model file, {self._file}. Save it and run:",
        )
        report.code(*self._commands, f"relcore-dashboard {self._file}")
        if self._calls:
            report.text("The rest, in Python:")
            modules = "numpy, relcore" if self._needs_numpy else "relcore"
            report.code(f"import {modules}", f"model = relcore.load({self._file!r})", *self._calls)
        report.source(self._file, relcore.export(self._network).data)

    def _say(self, what: str, how: str) -> None:
        if not any(what in said for said in self._methods.values()):
            self._methods.setdefault(how, []).append(what)

    def _span(self, times: Sequence[float]) -> str:
        first, last = (digits.time(t, self._network.time_unit) for t in (times[0], times[-1]))
        return f"at {first}" if first == last else f"at {len(times)} times from {first} to {last}"

    def _changed(self, *options: str) -> Iterable[str]:
        return (o for o in options if getattr(self._settings, o) != getattr(Settings, o))

    def _command(
        self, command: str, engine: str, options: Iterable[str], times: Iterable[float], *flags: str
    ) -> None:
        words = [f"relcore {command} {self._file} --engine {engine}", *flags]
        words += (f"--{name.replace('_', '-')} {getattr(self._settings, name)}" for name in options)
        words += (f"--time {lives.number_text(time)}" for time in times if self._network.is_timed)
        self._commands.append(" ".join(words))


def _engine_text(name: str) -> str:
    """What kind of figure an engine gives, and by which method."""
    engine = ENGINES[name]
    if engine.exact:
        return f"exactly, by the engine '{name}' ({engine.title})"
    if engine.samples:
        return f"estimated by the engine '{name}' ({engine.title})"
    return f"between bounds that hold with certainty, by the engine '{name}'"


def sampling_text(settings: Settings) -> str:
    return (
        f"Simulations ran with {format_count(settings.trials, 'trial')} and seed {settings.seed}, "
        f"and their intervals are for {digits.percent(settings.confidence)} confidence."
    )
