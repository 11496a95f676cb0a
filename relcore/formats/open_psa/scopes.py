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
_NOT_OF_TREES = (
    *("event-tree", "initiating-event", "initiating-event-group", "rule", "consequence"),
    *("consequence-group", "substitution", "alignment", "extern-library", "extern-function"),
)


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
    def path(self) -> str:
        return ".".join((*self.scope, _name(self.element)))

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
    """Events share one set of names, and parameters have another.

    `left_out` has the definitions that belong to no fault tree, such as event trees, by kind.
    """

    def __init__(self, root: Element) -> None:
        self.definitions: list[Definition] = []
        self.left_out: dict[str, list[Element]] = {}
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
                elif kind in _NOT_OF_TREES:
                    self.left_out.setdefault(kind, []).append(child)
                elif tag(child) not in ANNOTATIONS:
                    raise not_read(child)
        if not any(tag(x.element) == "define-basic-event" for x in self.definitions):
            self._declare_events()

    def _declare_events(self) -> None:
        """A file of logic alone defines no basic event, so its gates declare those they name."""
        for gate in [x for x in self.definitions if x.kind == "gate"]:
            for reference in gate.element.iter():
                kind = reference.get("type", tag(reference))
                may_be_basic = kind in ("basic-event", "event") and "." not in _name(reference)
                if may_be_basic and not self._look_up(reference, gate.scope):
                    self._define("basic-event", reference, (), "public", None, "")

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
        earlier = None if is_private else self._public.get((False, name))
        if earlier and earlier.kind == "basic-event" and tag(element) == "define-basic-event":
            # One file may only declare an event, and the other give its probability.
            content = [child for child in element if tag(child) not in ANNOTATIONS]
            if not content or (tag(earlier.element) == tag(element) and not earlier.content):
                earlier.element.extend(content)
                return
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

    def _look_up(self, reference: Element, scope: tuple[str, ...]) -> Definition | None:
        """A name is looked up in its own container, then among the public names or as a path."""
        name, is_parameter = _name(reference), tag(reference) == "parameter"
        local = self._by_path.get((is_parameter, ".".join((*scope, name))))
        return local or (self._by_path if "." in name else self._public).get((is_parameter, name))

    def find(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        name = _name(reference)
        if (definition := self._look_up(reference, scope)) is None:
            hint = suggestion(name, [known for _, known in self._public])
            raise missing(f"{quote(name)} is not defined.{hint}", "undefined")
        if tag(reference) not in (definition.kind, "event"):
            raise ModelError(
                f"{quote(name)} is a {definition.kind}, and is used as a {tag(reference)}."
            )
        return definition


def missing(text: str, code: str) -> ModelError:
    """The error for something that the model's other file may define."""
    advice = "If the model has a second file, open it too."
    return ModelError(f"{text} {advice}", code=code, option="components", flags="--components")


def not_read(element: Element) -> ModelError:
    text = f"relcore does not read Open-PSA's <{tag(element)[:40]}>."
    return ModelError(text, code="format-not-read")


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
    """Limit the nesting, because the reader is recursive, and refuse to include other files."""
    level, depth = [root], 0
    while level:
        check_depth(depth := depth + 1)
        if any(tag(element) == "include" for element in level):
            raise ModelError(
                "The file includes another file (xi:include), and reading one file never opens "
                "another. Remove that element, and open the other file together with this one.",
                code="format-not-read",
            )
        level = [child for element in level for child in element]
