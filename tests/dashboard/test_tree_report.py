"""What the report says of a fault tree."""

import re
import threading
from dataclasses import replace

from dashboard.computing.settings import Settings
from dashboard.report.network import network_report
from dashboard.state import samples
from relcore import Event, FaultTree, Fixed, Gate

TREE = FaultTree(
    top="top",
    gates=[Gate("top", "or", ["C", "both"]), Gate("both", "and", ["A", "B"], label="<b>Two</b>")],
    events=[Event(name, Fixed(unreliability=0.1)) for name in "ABC"],
)


def words(tree):
    page = network_report(tree, Settings(), progress=lambda *_: None, cancel=threading.Event())
    body = re.sub(r"<(script|style).*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(re.sub(r"<[^>]*>", " ", body).split())


def test_it_lists_the_gates_counts_the_cut_sets_and_gives_fussell_vesely():
    text = words(TREE)
    assert "both &lt;b&gt;Two&lt;/b&gt; Occurs if all its inputs do A, B 0.01" in text
    assert "2 minimal cut sets: 1 of order 1, 1 of order 2" in text
    # Criticality is 0.009 / 0.109, and Fussell-Vesely 0.01 / 0.109.
    assert "A 0.08257 0.09174" in text
    assert not re.search(r"(?<!&)#\d", text)


def test_with_an_xor_gate_it_gives_the_probability_alone():
    text = words(replace(TREE, gates=[replace(TREE.gates[0], type="xor"), TREE.gates[1]]))
    assert "C, both 0.108" in text
    assert "Birnbaum" not in text


def test_with_repair_the_cut_sets_are_ranked_by_their_unavailability():
    # The bus is down for 12 h in every 400,012.
    assert "{Bus} 3e-5 {Valve}" in words(samples.load("loss-of-cooling"))
