"""Model files that may be unfinished, and links that hold them."""

import json
import random
import zlib
from base64 import urlsafe_b64encode
from pathlib import Path

import pytest

import relcore
from dashboard.canvas import Sheet, edit_queue
from dashboard.editing.draft import drafts, templates
from dashboard.state import links, model_files, samples
from dashboard.state.workspace import Workspace
from relcore import LimitError, ModelError, RelcoreError
from tests.matrix.models import MODELS

SAVED = Path(__file__).parents[1] / "data" / "saved"
FROZEN = (SAVED / "link-1.txt").read_text(encoding="utf-8").strip()
UNFINISHED = ["unfinished-network-1.json", "unfinished-tree-1.json"]


def opened(data):
    return model_files.read(data, relcore.read(data))


def packed(content):
    return "1." + urlsafe_b64encode(zlib.compress(json.dumps(content).encode())).decode()


def link_to(model):
    return links.write(links.Link(model, "design", {}, []))


@pytest.mark.parametrize("name", UNFINISHED)
def test_a_released_unfinished_file_opens_whole(name):
    data = (SAVED / name).read_bytes()
    assert json.loads(model_files.write(opened(data))) == json.loads(data)


def random_step(rng, draft, number):
    ids = [entry["id"] for entry in drafts.elements(draft)] or ["none"]
    nodes = [node["id"] for node in draft["nodes"]] or ["none"]
    step = {"ids": [rng.choice(ids)], "on": rng.random() < 0.5, "id": rng.choice(nodes)}
    if "top" in draft:
        kind = rng.choice(["and", "or", "atleast", "not", "xor"])
        return step | {"op": rng.choice(["add", "above", "remove", "retype"]), "kind": kind}
    if (op := rng.choice(["link", "delete", "role", "vote", "series", "open", "cause"])) == "link":
        ends = {"from": rng.choice(nodes), "to": rng.choice(nodes)}
        return {"op": op, "id": f"N{number}", "part": True, "directed": step["on"], **ends}
    if op in ("role", "vote", "series"):
        step["ids"] = [step["id"]]
    return step | {"op": op, "role": rng.choice(["sources", "sinks"]), "leavesGap": True}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "sample", ["three-trains", "voting-sensors", "loss-of-cooling", "ring-supply"]
)
def test_a_model_opens_as_it_was_saved_after_every_edit(sample, seed):
    rng, sheet = random.Random(seed), Sheet(Workspace(samples.load(sample)))
    for number in range(25):
        edit_queue.apply(sheet, [random_step(rng, sheet.draft, number)])
        draft = sheet.workspace.draft
        again = opened(model_files.write(draft))
        assert comparable(again) == comparable(draft)


def comparable(draft):
    """A file lists gates before events, and may state a default that the draft leaves out."""
    entries = {
        (name, entry["id"]): {key: value for key, value in entry.items() if value is not False}
        for name, sheet in drafts.sheets(draft).items()
        for entry in drafts.elements(sheet)
    }
    terminals = {n: (s["sources"], s["sinks"]) for n, s in drafts.sheets(draft).items()}
    return entries, terminals, drafts.without(draft, "nodes", "links", "subsystems")


@pytest.mark.parametrize("name", UNFINISHED)
def test_an_unfinished_file_with_any_value_of_the_wrong_type_gets_a_message(name):
    def spoiled(value):
        yield from (None, 7, "x", [], [7], {}, [[]], [{}])
        if isinstance(value, dict):
            for key, inner in value.items():
                yield drafts.without(value, key)
                yield from (value | {key: other} for other in spoiled(inner))
        elif isinstance(value, list) and value:
            yield from ([other, *value[1:]] for other in spoiled(value[0]))

    refused = 0
    for document in spoiled(json.loads((SAVED / name).read_bytes())):
        try:
            workspace = Workspace(opened(json.dumps(document).encode()))
        except RelcoreError:
            refused += 1
        else:
            assert workspace.hint or workspace.network
            assert set(workspace.positions) <= drafts.names(workspace.draft)
    assert refused > 100


def test_a_template_keeps_the_marks_of_its_unset_lives():
    draft = templates.as_draft(templates.series(2))
    assert opened(model_files.write(draft)) == draft


def test_every_kind_of_model_goes_through_a_link():
    for model in MODELS.values():
        shown = drafts.from_model(model) if isinstance(model, relcore.Network) else model
        text = link_to(shown)
        assert (links.read(text).model, text[-1]) == (shown, "A")


def test_a_released_link_opens_whole_also_as_a_message_passes_it_on():
    for text in (FROZEN, f"{FROZEN}.", f"{FROZEN})", f"{FROZEN[:70]}%20%0A{FROZEN[70:]}"):
        link = links.read(text)
        assert (link.page, link.sheet) == ("steps", ["Train 1"])
        assert link.view == {"steps-tab": "Paths", "design-measure": "reliability"}
        assert link.model == opened((SAVED / UNFINISHED[0]).read_bytes())


def test_a_link_that_is_cut_or_changed_anywhere_gets_the_same_message():
    cut = [FROZEN[:length] for length in range(len(FROZEN) - 5)]
    changed = [
        FROZEN[:at] + ("B" if FROZEN[at] == "x" else "x") + FROZEN[at + 1 :]
        for at in range(0, len(FROZEN) - 10, 7)
    ]
    for text in (*cut, *changed, packed([]), packed({"model": 7}), "1.펌프"):
        with pytest.raises(ModelError, match="damaged or cut short"):
            links.read(text)
    with pytest.raises(ModelError, match="newer release"):
        links.read(f"2{FROZEN[1:]}")


def test_the_model_in_a_link_is_checked_like_a_file():
    file = relcore.export(samples.load("park-bridge"), "json").data.decode()
    bad = file.replace('"sinks"', '"sources"')
    with pytest.raises(ModelError) as refusal:
        links.read(packed({"model": bad, "page": "", "view": {}, "sheet": []}))
    assert str(refusal.value) == relcore.read(bad.encode()).problem


def test_the_limits_hold_in_both_directions():
    noise = random.Random(1).randbytes(links.MOST_CHARACTERS).hex()
    for description in (noise, "x" * 3_000_000):
        with pytest.raises(LimitError, match="30,000 characters"):
            link_to(drafts.blank() | {"description": description})
        with pytest.raises(LimitError, match="30,000 characters"):
            links.read(packed({"model": description}))
