"""Write the API reference from the docstrings of the names in `relcore.__all__`.

Run it from the top of the checkout:

    python -m docs.api_reference
"""

import dataclasses
import inspect
import re
import textwrap
import typing
from functools import cached_property
from pathlib import Path

import relcore
from docs.api_tasks import CORE_NAMES, TASKS

FRONT_PAGE = Path(__file__).with_name("reference") / "api.md"
FOLDER = FRONT_PAGE.with_suffix("")
PAGE_OF = {name: task.page for task in TASKS for name in task.names}
# What a docstring says of a parameter that the package's own docstring describes.
SEE_COMMON = "See the common parameters in `help(relcore)`."
LISTS = ("Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns")

INTRODUCTION = """\
# API reference

Start with the core names, which cover most work. The pages by task then have every name in
`relcore.__all__`. [Python](../using/python.md) is the guide to using them. The examples assume
`import relcore` and `from relcore import *`.

`python -m docs.api_reference` writes these pages from the docstrings."""


def sections(item):
    """A docstring's sections by heading; the text before the first is under ""."""
    pieces = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(item) or "", flags=re.MULTILINE)
    pairs = zip(["", *pieces[1::2]], pieces[::2], strict=True)
    return {heading: text.strip("\n") for heading, text in pairs}


def entries(section):
    """The name, type and description of each entry in a section such as Parameters."""
    for head, body in re.findall(r"^(\S.*)((?:\n+ .*)*)", section, re.MULTILINE):
        name, _, kind = head.partition(" : ")
        yield name, kind, " ".join(body.split())


def members(kind):
    """The public methods and properties that a class has from relcore, by name."""
    by_name = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("relcore"):
            for name, member in vars(base).items():
                if isinstance(member, property | cached_property):
                    by_name[name] = member
                elif inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
                    by_name[name] = getattr(kind, name)
    return {name: member for name, member in sorted(by_name.items()) if not name.startswith("_")}


def _bases_of_its_own(kind):
    """The private classes that only hold a part of this one, so that it documents their members."""
    return [
        base
        for base in kind.__bases__
        if base.__subclasses__() == [kind] and base.__name__ not in relcore.__all__
    ]


def signature(name, item):
    """A call with its public parameters and their defaults. The types are in the docstring."""
    declared = inspect.signature(item)
    bare = [
        parameter.replace(annotation=parameter.empty)
        for parameter in declared.parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    call = f"{name}{declared.replace(parameters=bare, return_annotation=declared.empty)}"
    return _code(textwrap.fill(call, 96, subsequent_indent="    "))


def pages():
    """The text of each page, by its file."""
    texts = {FOLDER / task.page: _task_page(task) for task in TASKS}
    return {FRONT_PAGE: _front_page(), **texts}


def _front_page():
    core = [f"| {_link(name, 'api/')} | {_summary(name)} |" for name in CORE_NAMES]
    tasks = [
        f"| [{task.title}](api/{task.page}) | {', '.join(f'`{name}`' for name in task.names)} |"
        for task in TASKS
    ]
    common = entries(sections(relcore)["Common parameters"])
    return _joined(
        INTRODUCTION,
        "## The core names",
        "\n".join(["| Name | What it is |", "|---|---|", *core]),
        "## By task",
        "\n".join(["| Task | Names |", "|---|---|", *tasks]),
        "## Common parameters",
        "These mean the same in every function that takes them.",
        "\n".join(_bullet(*entry) for entry in common),
    )


def _task_page(task):
    blocks = [
        f"# {task.title}",
        f"Part of the [API reference](../api.md). The guide is [{task.guide_title}]({task.guide}).",
        ", ".join(_link(name, "") for name in task.names),
    ]
    for name in task.names:
        item = getattr(relcore, name)
        blocks.append(f"## {_heading(name)}")
        if inspect.isfunction(item):
            blocks += [signature(name, item), *_described(item)]
        elif inspect.isclass(item):
            blocks += _class(name, item)
        else:
            blocks.append(_constant(item))
    return _joined(*blocks)


def _joined(*blocks):
    return "\n\n".join(blocks) + "\n"


def _summary(name):
    """The first paragraph of its docstring."""
    return " ".join(sections(getattr(relcore, name))[""].split("\n\n")[0].split())


def _heading(name):
    """Anchors ignore case, so the class `Sweep` needs another heading than the function."""
    return f"{name} class" if name != name.lower() and name.lower() in PAGE_OF else name


def _link(name, folder):
    return f"[{name}]({folder}{PAGE_OF[name]}#{_heading(name).lower().replace(' ', '-')})"


def _class(name, kind):
    if dataclasses.is_dataclass(kind) and not hasattr(kind, "_columns"):
        yield signature(name, kind)  # Users do not construct results.
    if bases := [base.__name__ for base in kind.__bases__ if base.__name__ in PAGE_OF]:
        yield f"A kind of {_link(bases[0], '')}."
    yield from _described(kind)
    if hasattr(kind, "to_frame"):
        yield f"`to_frame()` gives a pandas table with a row for each of its `{kind._rows_field}`."
    inherited = []
    for member_name, member in members(kind).items():
        if not any(member_name in vars(base) for base in (kind, *_bases_of_its_own(kind))):
            inherited.append(f"`{member_name}`")
            continue
        yield f"### {name}.{member_name}"
        if callable(member):
            yield signature(member_name, member)
        yield from _described(member)
    if inherited:
        yield f"Inherits {', '.join(inherited)}."


def _described(item):
    for heading, text in sections(item).items():
        if heading:
            yield f"**{heading}**"
        if heading in LISTS:
            yield "\n".join(_bullet(*entry) for entry in entries(text))
        elif text:
            yield from (_code(p) if p.startswith(">>>") else p for p in text.split("\n\n"))


def _bullet(name, kind, description):
    link = "See the [common parameters](../api.md#common-parameters)."
    description = description.replace(SEE_COMMON, link)
    return f"- `{name}`" + (f" ({kind})" if kind else "") + (description and f": {description}")


def _code(text):
    return f"```python\n{text}\n```"


def _constant(value):
    if alternatives := typing.get_args(value):
        listed = " | ".join(getattr(item, "__name__", repr(item)) for item in alternatives)
        return f"A type: `{listed}`."
    if isinstance(value, relcore.Life):
        return f"The distribution `{value!r}`."
    if isinstance(value, tuple):
        return f"The tuple `{value}`."
    kind = type(next(iter(value.values()))).__name__
    values = _link(kind, "") if kind in PAGE_OF else "its class"
    return f"A mapping from each of `{tuple(value)}` to {values}."


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for file, text in pages().items():
        file.write_text(text, encoding="utf-8")
