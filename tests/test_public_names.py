import json
import re
from pathlib import Path
from typing import get_args

import pytest

import relcore
from tests.support.interface import interface, promised

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_interface_is_what_was_promised():
    present = set(interface())
    # An argument that has gained a default can still be given.
    given = {line.removesuffix("=)") + ")" for line in present if line.endswith("=)")}
    assert promised() - present - given == set(), "A released program may depend on these."
    assert present - promised() == set(), "If meant for ever: python -m tests.support.interface"


def test_the_types_of_options_list_what_the_library_has():
    assert get_args(relcore.EngineName) == relcore.ENGINES
    assert get_args(relcore.MeasureName) == tuple(relcore.MEASURES)
    assert get_args(relcore.FormatName) == tuple(relcore.FORMATS)
    fitted = [name for name, family in relcore.DISTRIBUTIONS.items() if family.can_be_fitted]
    assert get_args(relcore.FittedDistribution) == (*fitted, "weibull3p")
    outputs = {output for engine in relcore.engines_for() for output in engine.gives}
    assert set(get_args(relcore.EngineOutput)) == outputs


def test_the_manuals_examples():
    names = {}
    exec(blocks("docs/using/python.md", "python")[0], names)
    assert names["simulated"].mttf.value == pytest.approx(names["result"].mttf.value, rel=0.01)
    document = json.loads(blocks("docs/reference/model-file.md", "json")[0])
    assert len(relcore.from_dict(document).parts) == 4


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"`[^`]*`", "", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
