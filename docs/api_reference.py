"""Write docs/reference/api.md from the docstrings of the names in `relcore.__all__`.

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

PAGE = Path(__file__).with_name("reference") / "api.md"

INTRODUCTION = """\
# API reference

Every name in `relcore.__all__`. [Python](../using/python.md) is the guide to using them. The
examples assume `import relcore` and `from relcore import *`.

`python -m docs.api_reference` writes this page from the docstrings."""

LISTS = ("Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns")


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
    found = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("relcore"):
            for name, member in vars(base).items():
                if isinstance(member, property | cached_property):
                    found[name] = member
                elif inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
                    found[name] = getattr(kind, name)
    return {name: member for name, member in sorted(found.items()) if not name.startswith("_")}


def signature(name, item):
    """A call with its defaults. The types are in the docstring."""
    found = inspect.signature(item)
    bare = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    call = f"{name}{found.replace(parameters=bare, return_annotation=found.empty)}"
    return _code(textwrap.fill(call, 96, subsequent_indent="    "))


def page():
    public = {name: getattr(relcore, name) for name in sorted(relcore.__all__, key=str.lower)}
    functions = {name: item for name, item in public.items() if inspect.isfunction(item)}
    classes = {name: item for name, item in public.items() if inspect.isclass(item)}
    others = [name for name in public if name not in functions | classes]
    blocks = [INTRODUCTION]
    for title, names in (("Functions", functions), ("Classes", classes)):
        blocks.append(f"**{title}:** " + ", ".join(f"[{n}](#{_anchor(n, public)})" for n in names))
    blocks.append("## Functions")
    for name, function in functions.items():
        blocks += [f"### {name}", signature(name, function), *_described(function)]
    blocks.append("## Classes")
    for name, kind in classes.items():
        blocks += [f"### {_heading(name, public)}", *_class(name, kind)]
    blocks += ["## Constants and aliases", "\n".join(_constant(n, public[n]) for n in others)]
    return "\n\n".join(blocks) + "\n"


def _heading(name, public):
    """Anchors ignore case, so the class `Sweep` needs another heading than the function."""
    return f"{name} class" if name != name.lower() and name.lower() in public else name


def _anchor(name, public):
    return _heading(name, public).lower().replace(" ", "-")


def _class(name, kind):
    if dataclasses.is_dataclass(kind) and not kind.__module__.startswith("relcore.results"):
        yield signature(name, kind)
    if bases := [base.__name__ for base in kind.__bases__ if base.__name__ in relcore.__all__]:
        yield f"A kind of [{bases[0]}](#{_anchor(bases[0], relcore.__all__)})."
    yield from _described(kind)
    inherited = []
    for member_name, member in members(kind).items():
        if member_name not in vars(kind):
            inherited.append(f"`{member_name}`")
            continue
        yield f"#### {name}.{member_name}"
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
    return f"- `{name}`" + (f" ({kind})" if kind else "") + (description and f": {description}")


def _code(text):
    return f"```python\n{text}\n```"


def _constant(name, value):
    if kinds := typing.get_args(value):
        value = " | ".join(getattr(kind, "__name__", repr(kind)) for kind in kinds)
    elif not isinstance(value, tuple | str | int | float):
        value = tuple(value)  # A registry is shown by its keys.
    return f"- `{name}`: `{value}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
