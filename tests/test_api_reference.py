"""The docstrings of the public names, and the pages made from them."""

import dataclasses
import doctest
import inspect
import typing
from pathlib import Path

import pandas as pd
import pytest

import relcore
from docs.api_reference import FOLDER, SEE_COMMON, entries, members, pages, sections
from docs.api_tasks import CORE_NAMES, TASKS

PUBLIC = {name: getattr(relcore, name) for name in relcore.__all__}
FUNCTIONS = [name for name, item in PUBLIC.items() if inspect.isfunction(item)]
CLASSES = [name for name, item in PUBLIC.items() if inspect.isclass(item)]


def documented(item, *headings):
    listed = (entry for heading in headings for entry in entries(sections(item).get(heading, "")))
    return [name.strip(" *") for names, _, _ in listed for name in names.split(",")]


def arguments(function):
    """Its arguments' names; `**options: Unpack[...]` may be described whole or key by key."""
    names = []
    for name, parameter in inspect.signature(function).parameters.items():
        if typing.get_origin(parameter.annotation) is typing.Unpack and name not in documented(
            function, "Parameters"
        ):
            names += typing.get_args(parameter.annotation)[0].__annotations__
        elif name != "self":
            names.append(name)
    return names


def test_every_public_name_is_on_one_page():
    listed = [name for task in TASKS for name in task.names]
    assert sorted(listed) == sorted(PUBLIC), "List each name once in docs/api_tasks.py."
    assert len(set(CORE_NAMES) & set(PUBLIC)) == 20


def test_the_pages_are_current():
    texts = pages()
    assert set(FOLDER.iterdir()) <= set(texts)
    stale = [file.name for file, text in texts.items() if file.read_text("utf-8") != text]
    assert not stale, "Run: python -m docs.api_reference"


def test_a_common_parameter_is_described_once():
    common = set(documented(relcore, "Common parameters"))
    methods = [member for name in CLASSES for member in members(PUBLIC[name]).values()]
    for function in [*map(PUBLIC.get, FUNCTIONS), *filter(callable, methods)]:
        for names, _, description in entries(sections(function).get("Parameters", "")):
            is_common = {name in common for name in names.split(", ")}
            assert is_common == {description == SEE_COMMON}, (function.__qualname__, names)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_its_arguments_and_result_and_has_an_example(name):
    function = PUBLIC[name]
    assert sorted(documented(function, "Parameters")) == sorted(arguments(function))
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert sections(function).get("Returns")
    assert ">>>" in sections(function).get("Examples", "")


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_describes_its_fields_and_its_methods_arguments(name):
    kind = PUBLIC[name]
    if dataclasses.is_dataclass(kind):
        fields = {field.name for field in dataclasses.fields(kind) if field.name[0] != "_"}
        bases = kind.__mro__[:-1]
        assert fields <= {n for base in bases for n in documented(base, "Parameters", "Attributes")}
    for member_name, member in members(kind).items():
        assert inspect.getdoc(member), member_name
        if callable(member):
            assert sorted(documented(member, "Parameters")) == sorted(arguments(member))


@pytest.mark.parametrize("name", FUNCTIONS + CLASSES)
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    samples = Path(__file__).parents[1] / "sample_networks"
    (tmp_path / samples.name).symlink_to(samples)
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(PUBLIC[name], globs=PUBLIC | {"relcore": relcore}):
        runner.run(example)
    assert runner.failures == 0


def types_in(annotation):
    if inspect.isclass(annotation):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from types_in(inner)


def test_every_type_that_a_result_leads_to_is_exported():
    """Follows what functions return, then the fields, properties and methods of those types."""

    def returned(function):
        """Only this annotation is resolved: an argument's type may not be imported at run time."""
        annotation = function.__annotations__.get("return")
        if not isinstance(annotation, str):
            return annotation
        return eval(annotation, {"pd": pd} | inspect.unwrap(function).__globals__)

    waiting, seen = [returned(PUBLIC[name]) for name in FUNCTIONS], set()
    for annotation in waiting:
        for kind in types_in(annotation):
            if kind.__module__.startswith("relcore") and kind not in seen:
                seen.add(kind)
                waiting += [
                    hint for name, hint in typing.get_type_hints(kind).items() if name[0] != "_"
                ]
                for member in members(kind).values():
                    waiting.append(
                        returned(getattr(member, "fget", getattr(member, "func", member)))
                    )
    assert {relcore.Estimate, relcore.Point, relcore.Note, relcore.Link} <= seen
    assert sorted(kind.__name__ for kind in seen if PUBLIC.get(kind.__name__) is not kind) == []
