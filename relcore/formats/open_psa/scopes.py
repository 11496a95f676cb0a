"""The definitions in an Open-PSA file, and the lookup of a name in its scope."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from relcore.errors import ModelError
from relcore.formats.limits import check_depth
from relcore.formats.text.xml_text import children, tag
from relcore.model import checks
from relcore.model.checks import suggestion
from relcore.wording import quote

ID_ATTRIBUTE = "relcore-id"
"""The attribute that keeps a name which the format's own rules do not allow."""
LABEL_ATTRIBUTE = "relcore-label"
"""The attribute that keeps a label's line breaks and spaces.

A group has both attributes for each of its members, with the member's name after a hyphen.
"""
ANNOTATIONS = ("label", "attributes")
EVENTS = ("gate", "basic-event", "house-event")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_DEFINED = (*EVENTS, "parameter", "CCF-group")
_EVENT_DEFINITIONS = tuple(f"define-{kind}" for kind in EVENTS)
_UNSUPPORTED = {
    "include": "includes another file (xi:include), and reading one file never opens another",
    "define-event-tree": "has an event tree",
    "define-initiating-event": "has an initiating event of an event tree",
    "define-rule": "has a rule of an event tree",
    "define-substitution": "has a substitution",
    "define-alignment": "has an alignment",
    "define-extern-library": "calls an external library",
    "define-extern-function": "calls an external function",
}


class Definition(NamedTuple):
    """`id` is the name in the model: that in the file, or its whole path if it is private."""

    kind: str
    id: str
    scope: tuple[str, ...]
    element: Element
    label: str

    @property
    def place(self) -> str:
        return f"{self.kind.replace('-', ' ').capitalize()} {quote(self.id)}"

    @property
    def content(self) -> list[Element]:
        return [child for child in self.element if tag(child) not in ANNOTATIONS]


def one_line(text: str) -> str:
    return " ".join(text.split())


def label(element: Element) -> str:
    """An element's label. The saved spacing is restored, unless another tool changed the label."""
    shown = one_line(" ".join(child.text or "" for child in children(element, "label")))
    saved = attribute(element, LABEL_ATTRIBUTE) or ""
    return saved if one_line(saved) == shown else shown


def allowed_name(wanted: str) -> str:
    """A name that the format allows: no dots or spaces, and not a digit first."""
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", wanted).strip("-")
    return stem if re.match(r"[A-Za-z_]", stem) else f"n-{stem}".rstrip("-")


def _is_written_for(name: str, saved_id: str) -> bool:
    """Whether the writer could have made this name from `saved_id`.

    If not, another tool renamed it.
    """
    stem, _, number = name.rpartition("-")
    return allowed_name(saved_id) in (name, stem if number.isdigit() else name)


def _names_as_ids(root: Element) -> set[str]:
    """The names of the events and gates that have no other id."""
    names = set()
    for element in root.iter():
        if tag(element) == "define-CCF-group":
            attributes = _attributes(element)
            names |= {
                x for x in map(_name, members(element)) if f"{ID_ATTRIBUTE}-{x}" not in attributes
            }
        elif tag(element) in _EVENT_DEFINITIONS and not attribute(element, ID_ATTRIBUTE):
            names.add(_name(element))
    return names


def _attributes(element: Element) -> dict[str | None, str | None]:
    listed = [item for group in children(element, "attributes") for item in group]
    return {item.get("name"): item.get("value") for item in reversed(listed)}


def attribute(element: Element, name: str) -> str | None:
    return _attributes(element).get(name)


class Scopes:
    """Events share one set of names, and parameters have another."""

    def __init__(self, root: Element) -> None:
        self.definitions: list[Definition] = []
        self._public: dict[tuple[bool, str], Definition] = {}
        self._by_path: dict[tuple[bool, str], Definition] = {}
        _check_elements(root)
        self._ids = _names_as_ids(root)
        waiting: list[tuple[Element, tuple[str, ...], str]] = [(root, (), "public")]
        for container, scope, role in waiting:
            for child in container:
                own_role = child.get("role", role)
                if tag(child) in _CONTAINERS:
                    name = () if tag(child) == "model-data" else (_name(child),)
                    waiting.append((child, (*scope, *name), own_role))
                elif (kind := tag(child).removeprefix("define-")) in _DEFINED:
                    self._define(
                        kind, child, scope, own_role, attribute(child, ID_ATTRIBUTE), label(child)
                    )
                elif tag(child) not in ANNOTATIONS:
                    raise ModelError(f"relcore does not read Open-PSA's <{tag(child)[:40]}>.")

    def _define(
        self,
        kind: str,
        element: Element,
        scope: tuple[str, ...],
        role: str,
        model_id: str | None,
        text: str,
    ) -> None:
        path = ".".join((*scope, name := _name(element)))
        is_private = role == "private"
        if model_id and model_id not in self._ids and _is_written_for(name, model_id):
            self._ids.add(model_id)
        else:
            model_id = path if is_private else name
        self.definitions.append(definition := Definition(kind, model_id, scope, element, text))
        if kind == "CCF-group":
            # A group's members are defined by being listed in it.
            kept = _attributes(element)
            for member in members(element):
                if (False, _name(member)) not in self._public:
                    model_id, shown = (
                        kept.get(f"{x}-{_name(member)}") for x in (ID_ATTRIBUTE, LABEL_ATTRIBUTE)
                    )
                    self._define("basic-event", member, scope, role, model_id, shown or "")
            return
        for known, key in ((self._by_path, path), *([] if is_private else [(self._public, name)])):
            if known.setdefault((kind == "parameter", key), definition) is not definition:
                raise ModelError(f"{definition.place} is defined twice.")

    def find(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        """A name is looked up in its own container, then among the public names or as a path."""
        name, is_parameter = _name(reference), tag(reference) == "parameter"
        definition = self._by_path.get((is_parameter, ".".join((*scope, name))))
        definition = definition or (self._by_path if "." in name else self._public).get(
            (is_parameter, name)
        )
        if definition is None:
            hint = suggestion(name, [known for _, known in self._public])
            raise ModelError(f"{quote(name)} is not defined.{hint}", code="undefined")
        if tag(reference) not in (definition.kind, "event"):
            raise ModelError(
                f"{quote(name)} is a {definition.kind}, and is used as a {tag(reference)}."
            )
        return definition


def stated_number(text: str | None, name: str) -> float:
    try:
        return checks.number(float(text or ""), name)
    except ValueError:
        raise ModelError(f"'{name}' must be a number, not {quote(text)}.") from None


def members(group: Element) -> Iterator[Element]:
    return (member for listed in children(group, "members") for member in listed)


def _name(element: Element) -> str:
    if not (name := element.get("name", "").strip()):
        raise ModelError(f"A <{tag(element)[:40]}> has no name.")
    return name


def _check_elements(root: Element) -> None:
    """Limit the nesting, because the reader is recursive, and refuse unsupported elements."""
    level, depth = [root], 0
    while level:
        check_depth(depth := depth + 1)
        for name in {tag(element) for element in level} & _UNSUPPORTED.keys():
            raise ModelError(
                f"The file {_UNSUPPORTED[name]}. relcore reads only fault trees.",
                code="format-not-read",
            )
        level = [child for element in level for child in element]
