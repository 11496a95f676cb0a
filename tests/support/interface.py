"""The public interface as lines of text, each a promise.

The lines give the names, the arguments with their defaults, the values of options, the commands'
flags, and the codes of notes and errors. To add what is new to the promise, which never removes
a line: python -m tests.support.interface
"""

import ast
import dataclasses
import inspect
import typing
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import click

import relcore
from relcore.cli import main

PROMISED = Path(__file__).parents[1] / "data" / "interface.txt"


def interface():
    for name in relcore.__all__:
        yield name
        item = getattr(relcore, name)
        if inspect.isfunction(item):
            yield from _arguments(name, item)
        elif inspect.isclass(item):
            yield from _members(name, item)
        elif isinstance(item, tuple | Mapping):
            yield from (f"{name} has {value!r}" for value in item)
    for name, command in main.commands.items():
        for parameter in command.params:
            yield from _flags(f"relcore {name}", parameter)
    yield from (f"note code {code}" for code in note_codes())


def option_values(annotation):
    """The values of each `Literal` in an annotation."""
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [value for inner in typing.get_args(annotation) for value in option_values(inner)]


def _members(name, kind):
    members = {m for base in kind.__mro__ if "relcore" in base.__module__ for m in vars(base)}
    if dataclasses.is_dataclass(kind):
        members |= {field.name for field in dataclasses.fields(kind)}
        if kind.__module__.startswith("relcore.model"):  # Users construct these themselves.
            yield from _arguments(name, kind)
    for member in members:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isfunction(method := getattr(kind, member, None)):
                yield from _arguments(f"{name}.{member}", method)


def _arguments(name, function):
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        if p.name == "self" or p.name.startswith("_"):
            continue
        position = f"{place}: " if p.kind is p.POSITIONAL_OR_KEYWORD else ""
        if p.default is p.empty:
            yield f"{name}({position}{p.name})"
        else:
            yield f"{name}({position}{p.name}=)"
            yield f"{name}({p.name}) defaults to {p.default!r}"
        yield from (f"{name}({p.name}) takes {value!r}" for value in option_values(p.annotation))
        if typing.get_origin(p.annotation) is typing.Unpack:
            for key, hint in typing.get_args(p.annotation)[0].__annotations__.items():
                yield f"{name}({key}=)"
                yield from (f"{name}({key}) takes {value!r}" for value in option_values(hint))


def _flags(command, parameter):
    for flag in parameter.opts:
        yield f"{command} {flag}"
        if isinstance(parameter.default, str | float | int):
            yield f"{command} {flag} defaults to {parameter.default!r}"
        if isinstance(parameter.type, click.Choice):
            yield from (f"{command} {flag} takes {value!r}" for value in parameter.type.choices)


def promised():
    return set(PROMISED.read_text("utf-8").splitlines())


@cache
def promised_codes():
    return {line.split()[-1] for line in promised() if line.startswith("note code ")}


def note_codes():
    """Each text that the library's source passes as an argument named `code`.

    A few codes reach their notes through a table or a constant. They are added to the promise by
    hand, which the matrix demands when it meets one, and count while the source has their text.
    """
    files = Path(relcore.__file__).parent.rglob("*.py")
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]
    kept = promised_codes() & {node.value for node in nodes if isinstance(node, ast.Constant)}
    position_of_code = {"Note": 1}
    for function in (node for node in nodes if isinstance(node, ast.FunctionDef)):
        names = [argument.arg for argument in function.args.args if argument.arg != "self"]
        if "code" in names:
            position_of_code[function.name] = names.index("code")
    expressions = []
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        expressions += [keyword.value for keyword in call.keywords if keyword.arg == "code"]
        called = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
        if (position := position_of_code.get(called)) is not None:
            expressions += call.args[position : position + 1]
    errors = (relcore.RelcoreError, *relcore.RelcoreError.__subclasses__())
    usual = {error().code for error in errors if error.__name__ in relcore.__all__}
    return usual | kept | {code for expression in expressions for code in _texts(expression)}


def _texts(expression):
    if isinstance(expression, ast.IfExp):
        return [*_texts(expression.body), *_texts(expression.orelse)]
    return [expression.value] if isinstance(expression, ast.Constant) else []


if __name__ == "__main__":
    lines = {*promised(), *interface()}
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")
