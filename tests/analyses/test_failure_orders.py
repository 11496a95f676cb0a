import json
from itertools import islice, permutations

import pytest

import relcore
from relcore import ConsecutiveLine, TableLoad


def test_the_six_orders_of_yun_and_kims_table_1():
    a, b = 2.0, 7.0
    listed = relcore.failure_orders(ConsecutiveLine(n=3, k=2, load=TableLoad([a, b])))
    table = [
        ((1, 2), (a, a), (3 * a, 2 * a), 1 / 6),
        ((1, 3, 2), (a, a, b), (3 * a, 2 * a, b), 1 / 6),
        ((2, 1), (a, b), (3 * a, a + b), b / (a + b) / 3),
        ((2, 3), (a, a), (3 * a, a + b), a / (a + b) / 3),
        ((3, 1, 2), (a, a, b), (3 * a, a + b, b), a / (a + b) / 3),
        ((3, 2), (a, b), (3 * a, a + b), b / (a + b) / 3),
    ]
    assert listed.complete
    for order, (units, rates, totals, probability) in zip(listed.orders, table, strict=True):
        assert (order.units, order.rates, order.total_rates) == (units, rates, totals)
        assert order.probability == pytest.approx(probability)
        assert order.mean_time == pytest.approx(sum(1 / total for total in totals))


def test_a_list_cut_short_holds_the_first_orders():
    listed = relcore.failure_orders(ConsecutiveLine(n=7, k=7, load=TableLoad([1])), limit=30)
    assert (listed.count, listed.complete) == (5040, False)
    assert [o.units for o in listed.orders] == list(islice(permutations(range(1, 8)), 30))


def test_orders_of_independent_units():
    line = ConsecutiveLine(n=3, k=2, life=relcore.Exponential(rate=1))
    first = json.loads(json.dumps(relcore.failure_orders(line).to_dict()))["orders"][0]
    assert first == {
        "units": [1, 2],
        "probability": pytest.approx(1 / 6),
        "mean_time": pytest.approx(1 / 3 + 1 / 2),
        "rates": None,
        "total_rates": None,
    }
