"""The last section of a report: the method behind each figure, and how to reproduce it."""

import numpy as np

import relcore
from dashboard.computing.settings import Settings
from dashboard.editing.draft import lives
from dashboard.formatting import digits, escaping
from dashboard.report.document import Document
from dashboard.sections.blocks import Command, MethodUsed, PythonCall
from relcore import Network, format_count, format_list

TITLE = "Methods, and how to reproduce the figures"


class Reproduction:
    """Collects the methods, commands and Python calls of all sections, and then writes them."""

    def __init__(self, network: Network, settings: Settings) -> None:
        self._network, self._settings = network, settings
        self._file = escaping.file_name(network.name or "model", suffix="json")
        self._methods: dict[str, MethodUsed] = {}
        self._commands: list[str] = []
        self._calls: list[str] = []
        self._has_simulation = False

    def add(self, block: MethodUsed | Command | PythonCall) -> None:
        if isinstance(block, MethodUsed):
            self._methods.setdefault(block.subject, block)
            self._has_simulation |= block.is_simulated
        elif isinstance(block, Command):
            self._commands.append(self._command_line(block))
        else:
            arguments = "".join(f", {k}={_python(value)}" for k, value in block.arguments.items())
            self._calls.append(f"print(relcore.{block.function}(model{arguments}))")

    def write(self, report: Document) -> None:
        report.section(TITLE)
        subjects: dict[str, list[str]] = {}
        for method in self._methods.values():
            subjects.setdefault(method.how, []).append(method.subject)
        sentences = (f"{format_list(names)}: {how}." for how, names in subjects.items())
        report.bullets(sentence[0].upper() + sentence[1:] for sentence in sentences)
        report.text(
            sampling_text(self._settings) if self._has_simulation else "",
            f"The HTML version of this report contains the model file, {self._file}. "
            "Save it and run:",
        )
        report.code(*self._commands, f"relcore-dashboard {self._file}")
        if self._calls:
            report.text("The other figures are reproduced in Python:")
            needs_numpy = any("numpy." in call for call in self._calls)
            imports = "import numpy, relcore" if needs_numpy else "import relcore"
            report.code(imports, f"model = relcore.load({self._file!r})", *self._calls)
        report.source(self._file, relcore.export(self._network).data)

    def _command_line(self, command: Command) -> str:
        words = [f"relcore {command.name} {self._file} --engine {command.engine}", *command.flags]
        for name in command.settings:
            words.append(f"--{name.replace('_', '-')} {getattr(self._settings, name)}")
        if self._network.is_timed:
            words += (f"--time {lives.number_text(time)}" for time in command.times)
        return " ".join(words)


def _python(value: object) -> str:
    """A value as Python code. A list of evenly spaced times becomes a call of `linspace`."""
    if not isinstance(value, list):
        return repr(value)
    if value == np.linspace(0, value[-1], len(value)).tolist():
        return f"numpy.linspace(0, {lives.number_text(value[-1])}, {len(value)})"
    return f"[{', '.join(map(lives.number_text, value))}]"


def sampling_text(settings: Settings) -> str:
    return (
        f"Simulations ran with {format_count(settings.trials, 'trial')} and seed {settings.seed}, "
        f"and their intervals are for {digits.percent(settings.confidence)} confidence."
    )
