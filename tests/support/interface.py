"""The public interface as lines of text, each a promise.

To add new names to the promise: python -m tests.support.interface > tests/data/interface.txt
"""

import dataclasses
import inspect

import relcore
from relcore.cli import main


def interface():
    for name in relcore.__all__:
        yield name
        item = getattr(relcore, name)
        if inspect.isfunction(item):
            yield from _arguments(name, item)
        elif dataclasses.is_dataclass(item):
            yield from _members(name, item)
    for name, command in main.commands.items():
        yield from (f"relcore {name} {flag}" for p in command.params for flag in p.opts)


def _members(name, kind):
    fields = {field.name for field in dataclasses.fields(kind)}
    for member in fields | set(dir(kind)):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(method := getattr(kind, member, None)):
                yield from _arguments(f"{name}.{member}", method)


def _arguments(name, function):
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        if p.name != "self":
            position = f"{place}: " if p.kind is p.POSITIONAL_OR_KEYWORD else ""
            yield f"{name}({position}{p.name}{'' if p.default is p.empty else '='})"


if __name__ == "__main__":
    print(*sorted(interface()), sep="\n")
