"""Every figure that the validation page gives as ours is recomputed, to the digits it shows."""

import csv
import re
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest

import relcore
from relcore import ConsecutiveLine, Costs, Fixed, LinearLoad, Link
from tests.support import annex_b, capacity_formulas, sample_formulas
from tests.support.networks import REFERENCE, from_pairs, reference, with_every_life

PAGE = (Path(__file__).parents[1] / "docs/methods/validation.md").read_text(encoding="utf-8")
ROWS = [
    [cell.strip() for cell in line.split("|")[1:-1]]
    for line in PAGE.splitlines()
    if line.startswith("| ") and not line.startswith("| Quantity")
    if line.count("|") == 5
]
NETWORKS = {
    "Series": reference("lee-series"),
    "Weibull": reference("lee-weibull"),
    "Cyclic": reference("lee-cyclic"),
    "Bridge": reference("jun-bridge"),
    "Triangle": reference("jun-triangle"),
    "Two in series": from_pairs(["sa", "at"]),
    "System": reference("kim-28-branch"),
    "Block bridge": reference("park-bridge"),
}
KIM = NETWORKS["System"]
LOAD = LinearLoad(1, 0.5)


def point(name, engine="exact", *, time=0, q=None, **options):
    network = NETWORKS[name]
    if q is not None:
        network = with_every_life(network, Fixed(unreliability=float(q)))
    return relcore.analyze(network, engine, times=[float(time)], seed=1, **options).points[0]


def with_first_path_as_scanned():
    """The printed paths side by side, with each block one part that they share."""
    lee = NETWORKS["Weibull"]
    printed = [" ".join(path.nodes) for path in relcore.simple_paths(lee).paths]
    links = []
    for number, path in enumerate(p.replace("1 2 5 8", "1 2 4 8").split() for p in printed):
        stops = ["s", *(f"{number}.{place}" for place in range(1, len(path))), "t"]
        links += [Link(*stops[at : at + 2], component=part) for at, part in enumerate(path)]
    rebuilt = replace(lee, nodes=(), links=links, sources=["s"], sinks=["t"], components=lee.parts)
    return relcore.analyze(rebuilt, times=[0.5]).points[0].reliability.value


def branch(start, end):
    links = relcore.reduction_steps(KIM).links
    return next(link.reliability for link in links if (link.start, link.end) == (start, end))


@cache
def designs(n):
    return relcore.optimize(ConsecutiveLine(n=int(n), k=1, load=LOAD, costs=Costs(1, 1, 1)))


def optimum(theta1, theta2, n):
    return designs(n).with_costs(Costs(float(theta1), 1, float(theta2)))


def cells_that_agree(table):
    with (REFERENCE / "yun-optimal-k.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["table"] == table]
    return sum(
        optimum(r["theta1"], r["theta2"], r["n"]).best_k == int(r["printed_k"]) for r in rows
    )


def sample(name):
    return relcore.load(Path(__file__).parents[1] / f"sample_networks/{name}.json")


def repaired(name):
    return relcore.availability(sample(name), "exact", times=4380, first_outage=False)


def safety_figure(channel, voting, figure):
    model = annex_b.model(annex_b.CHANNELS[channel], voting)
    safety = relcore.availability(model, "exact", first_outage=False).safety
    return (safety.pfh if figure == "PFH" else safety.pfd_avg).value


def generation(name):
    load, units = capacity_formulas.GENERATING_SYSTEMS[name]
    links = [
        Link("s", "t", Fixed(unreliability=q), count=count, capacity=capacity)
        for count, capacity, q in units
    ]
    nodes = [relcore.Node("s"), relcore.Node("t", demand=load)]
    return relcore.throughput(relcore.Network(nodes=nodes, links=links, sources=["s"], sinks=["t"]))


ANNEX_B = r"(.+) (\doo\d): (PFDavg|PFH)"
BEST_K = r"Best k at θ1 = (.+), θ2 = (.+), n = (.+)"
RECIPES = {
    ANNEX_B: safety_figure,
    r"Capacity of the (.+): loss-of-load probability": lambda name: (
        generation(name).shortfall.value
    ),
    r"Capacity of the (.+): mean load not served, MW": lambda name: (
        (result := generation(name)).lost_share.value * result.demand
    ),
    r"Capacity of (.+): lost share": lambda name: relcore.throughput(sample(name)).lost_share.value,
    r"Capacity of (.+): SAIDI, h": lambda name: relcore.per_sink(sample(name)).saidi.value,
    r"Sample (.+): R at (.+) h": lambda name, time: (
        relcore.analyze(sample(name), times=float(time)).points[0].reliability.value
    ),
    r"Sample (.+): steady unavailability": lambda name: repaired(name).steady.unavailability.value,
    r"Sample (.+): outages a year": lambda name: (
        8760 * repaired(name).steady.failure_frequency.value
    ),
    r"Sample (.+): cost rate": lambda name: repaired(name).steady.cost_rate.value,
    r"Sample (.+): mean unavailability in the first 4380 h": lambda name: (
        repaired(name).points[0].mean_unavailability.value
    ),
    r"(.+): R\((.+)\)": lambda name, time: point(name, time=time).reliability.value,
    r"(.+): R": lambda name: point(name).reliability.value,
    r"(.+): MTTF": lambda name: relcore.analyze(NETWORKS[name]).mttf.value,
    r"(.+): 1-R at q = (.+)": lambda name, q: point(name, q=q).unreliability.value,
    r"(.+): ratio at q = (.+)": lambda name, q: point(name, "hazard", q=q).variance_ratio.value,
    r"Reduced: branches": lambda: len(relcore.reduction_steps(KIM).links),
    r"Reduced: nodes": lambda: len(relcore.reduction_steps(KIM).nodes),
    r"Reduced: paths": lambda: len(relcore.inclusion_exclusion(KIM).paths),
    r"(.+): paths": lambda name: len(relcore.simple_paths(NETWORKS[name]).paths),
    r"(.+): minimal cut sets": lambda name: len(relcore.minimal_cuts(NETWORKS[name]).cuts),
    r"(.+): working states": lambda name: relcore.state_table(NETWORKS[name]).working_count,
    r"Series: top of the 95% interval, 0 survivors of 500": lambda: (
        point("Series", "monte-carlo", time=30_000, trials=500).reliability.high
    ),
    r"Weibull: R\(0.5\) with the first path as scanned": with_first_path_as_scanned,
    r"Branch (.+)-(.+)": branch,
    r"Failure orders at n = 3, k = 2": lambda: len(
        relcore.failure_orders(ConsecutiveLine(n=3, k=2, load=LOAD)).orders
    ),
    r"Table (.): cells with the printed best k": cells_that_agree,
    BEST_K: lambda *cell: optimum(*cell).best_k,
}


def reads_as(value, text):
    shown = Decimal(text.replace(",", ""))
    return Decimal(value).quantize(shown) == shown if shown else value == 0


@pytest.mark.slow
@pytest.mark.parametrize(("quantity", "printed", "ours", "why"), ROWS, ids=[row[0] for row in ROWS])
def test_a_row(quantity, printed, ours, why):
    value = next(
        recipe(*match.groups())
        for pattern, recipe in RECIPES.items()
        if (match := re.fullmatch(pattern, quantity))
    )
    assert reads_as(value, ours)
    assert bool(why) != reads_as(value, printed), "A difference, and only that, has a reason."
    if dearer := re.search(r"costs ([\d.]+)% more", why):
        found = optimum(*re.fullmatch(BEST_K, quantity).groups())
        ratio = found.designs[int(printed) - 1].cost_rate / found.best.cost_rate
        assert reads_as(100 * (ratio - 1), dearer[1])


@pytest.mark.parametrize(
    ("start", "formulas"), [("Sample ", sample_formulas), ("Capacity ", capacity_formulas)]
)
def test_the_independent_figures_follow_from_their_formulas(start, formulas):
    stated = [row[1] for row in ROWS if row[0].startswith(start)]
    for value, text in zip(formulas.figures(), stated, strict=True):
        assert reads_as(value, text)


def test_the_figures_of_annex_b_follow_from_its_formulas():
    stated = {m.groups(): row[1] for row in ROWS if (m := re.fullmatch(ANNEX_B, row[0]))}
    assert {voting for _, voting, _ in stated} == {"1oo1", "1oo2", "2oo2", "2oo3", "1oo3"}
    for (channel, voting, figure), text in stated.items():
        assert reads_as(annex_b.formulas(annex_b.CHANNELS[channel], voting)[figure == "PFH"], text)


def test_the_page_covers_the_five_papers_the_standard_and_the_samples():
    assert len(re.findall("^## ", PAGE, re.MULTILINE)) == PAGE.count("\n| Quantity") == 8
    assert len(ROWS) > 50
