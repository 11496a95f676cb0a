import copy
import json
import random

import pytest

import relcore
from dashboard.canvas.scene import scene
from dashboard.editing.diagram import edits
from dashboard.editing.draft import drafts, templates
from relcore import Exponential, Fixed, ModelError
from tests.support.brute_force import reliability_pair
from tests.support.networks import bridge, random_mixed_network

BRIDGE = relcore.to_dict(bridge())


def reliability(draft):
    return reliability_pair(drafts.to_network(draft))[0]


def at_ninety(network):
    return edits.set_life(relcore.to_dict(network), network.parts, Fixed(0.9))


@pytest.mark.parametrize(
    ("network", "expected"),
    [
        (templates.series(3), 0.729),
        (templates.parallel(3), 0.999),
        (templates.k_out_of_n(3, 4), 0.9477),
        (templates.bridge(), 0.97848),
        (templates.grid(2, 2), 0.9639),
    ],
)
def test_templates_have_their_closed_forms(network, expected):
    assert reliability(at_ninety(network)) == pytest.approx(expected)


def test_template_sizes():
    assert len(templates.ladder(4).links) == 3 * 4 + 2
    assert templates.ladder(1).name == "Ladder of 1 rung"
    assert len(templates.grid(3, 5).links) == 3 * 4 + 2 * 5
    with pytest.raises(ModelError, match="4 of only 3"):
        templates.k_out_of_n(4, 3)


def test_deleting_a_node_takes_its_links_and_its_role():
    assert reliability(edits.delete(BRIDGE, ["a"])) == pytest.approx(0.81)
    assert "sink" in drafts.missing_step(edits.delete(BRIDGE, ["t"]))


def test_a_new_part_takes_the_commonest_life():
    draft = edits.set_life(BRIDGE, ["2", "3", "4"], Exponential(mean=5))
    added = edits.add_node(draft, "B", fails=True)
    assert added["nodes"][-1]["life"] == {"dist": "exponential", "mean": 5}


def test_an_inserted_block_is_in_series():
    draft = edits.add_node(at_ninety(templates.series(1)), "B2", fails=True)
    assert reliability(edits.insert_node(draft, "W1", "B2")) == pytest.approx(0.81)


def test_sharing_makes_one_part_with_one_life_and_can_be_undone():
    separate = edits.delete(BRIDGE, ["3"])
    shared = edits.share(separate, ["1", "2"])
    assert reliability(shared) == pytest.approx(0.891)
    assert reliability(edits.set_life(shared, ["2"], Fixed(0.5))) == pytest.approx(0.495)
    assert edits.unshare(shared, ["1", "2"]) == separate
    assert "components" not in edits.delete(shared, ["s"])


def test_a_vote_turns_its_links_one_way_from_left_to_right():
    draft = edits.set_vote(edits.flip(edits.delete(BRIDGE, ["3"]), ["4"]), "t", 2)
    assert reliability(draft) == pytest.approx(0.9**4)


def test_renaming_follows_every_mention():
    draft = edits.rename(edits.share(BRIDGE, ["1"], "bus"), {"s": "in", "bus": "duct"})
    assert (draft["sources"], list(draft["components"])) == (["in"], ["duct"])
    assert reliability(draft) == pytest.approx(0.97848)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: edits.rename(d, {"a": "1"}), "'1' is taken"),
        (lambda d: edits.rename(d, {"a": " "}), "must not be empty"),
        (lambda d: edits.add_link(d, "6", "a", "z"), "no node 'z'"),
        (lambda d: edits.share(d, ["1"], "a"), "'a' is taken"),
        (lambda d: edits.set_vote(d, "a", 0), "at least 1"),
        (lambda d: edits.set_heading(d, mission_time=-1), "Mission time"),
    ],
)
def test_refusals_name_the_cause(change, message):
    with pytest.raises(ModelError, match=message):
        change(BRIDGE)


def any_edit(draft, rng):
    ids = [entry["id"] for entry in drafts.elements(draft)]
    some = rng.sample(ids, min(2, len(ids)))
    a, b = (rng.choice(draft["nodes"])["id"] for _ in range(2))
    new, on = drafts.free_name(draft, "x"), rng.random() < 0.5
    return rng.choice(
        [
            lambda: edits.add_node(draft, new, fails=on),
            lambda: edits.add_link(draft, new, a, b, fails=on),
            lambda: edits.delete(draft, some[:1]),
            lambda: edits.flip(draft, some),
            lambda: edits.set_directed(draft, some, on),
            lambda: edits.set_role(draft, some, rng.choice(["sources", "sinks"]), on),
            lambda: edits.set_failing(draft, some, on),
            lambda: edits.set_life(draft, some, Fixed(0.5)),
            lambda: edits.set_vote(draft, a, 2 if on else None),
            lambda: edits.share(draft, some),
            lambda: edits.unshare(draft, some),
            lambda: edits.rename(draft, {rng.choice(sorted(drafts.names(draft))): new}),
            lambda: edits.tidy(draft),
        ]
    )()


@pytest.mark.slow
def test_any_run_of_edits_leaves_a_draft_and_never_touches_an_earlier_one():
    for seed in range(30):
        rng, draft = random.Random(seed), relcore.to_dict(random_mixed_network(seed))
        for _ in range(15):
            earlier, before = draft, copy.deepcopy(draft)
            draft = any_edit(draft, rng)
            assert earlier == before
            assert drafts.checked(json.loads(json.dumps(draft))) == draft
            assert drafts.positions(draft).keys() == {node["id"] for node in draft["nodes"]}


def test_every_field_of_a_part_survives_sharing_a_new_life_and_unsharing():
    first, *rest = BRIDGE["links"]
    more = {"test": {"interval": 8760.0}, "count": 3, "spares": [{"switch": 0.9}]}
    draft = BRIDGE | {"links": [first | {"life": Exponential(rate=1).to_dict()} | more, *rest]}
    shared = edits.set_life(edits.share(draft, ["1", "2"], "bus"), ["2"], Exponential(rate=2))
    part = {"life": Exponential(rate=2).to_dict(), **more}
    assert shared["components"] == {"bus": part}
    assert "test" not in shared["links"][0]

    places = {node["id"]: (0, 0) for node in shared["nodes"]}
    assert "\nProof test: interval=8760" in scene(shared, places)["links"][1]["detail"]

    for link in edits.unshare(shared, ["1", "2"])["links"][:2]:
        assert link.items() >= part.items()
    assert edits.set_failing(draft, ["1"], False)["links"][0].keys().isdisjoint(more)
    with pytest.raises(ModelError, match="Part 'bus': a fixed probability"):
        edits.set_life(shared, ["1"], Fixed(0.5))
