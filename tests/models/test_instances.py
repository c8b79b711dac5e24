import pickle

import numpy as np
import pandas as pd
import pytest

import jrd_pymoo as jrd


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand": [1, 2, np.nan, 4, 5, 6]}, r"demand\[2\] \('item 3'\) is nan"),
        ({"minor_cost": [1, -2, 3, 4, 5, 6]}, r"minor_cost\[1\] \('item 2'\) is -2"),
        ({"demand": [1, 2, "x", 4, 5, 6]}, r"demand\[2\].*'x'"),
        ({"holding_cost": 0}, "holding_cost is 0"),
        ({"demand": 1e300}, "demand is 1e.300"),
        ({"demand": None}, "demand is None"),
        ({"holding_cost": [1, 2]}, "holding_cost has 2 values but demand has 6"),
        ({"major_cost": (185, 175, 255)}, r"major_cost is \(185, 175, 255\)"),
        ({"major_cost": (1, 2)}, "major_cost has 2 values"),
        ({"budget": -1}, "budget is -1"),
        ({"delivery_cost": 0}, r"delivery_cost\[0\].*more deliveries"),
        ({"delivery_cost": None}, "delivery_cost is missing"),
        ({"names": list("abcdea")}, "repeats 'a'"),
        ({"demand": np.ones(200_001), "names": None, "minor_cost": 1}, "200,000|holding_cost has 6"),
    ],
)
def test_bad_fuzzy_input(fuzzy, change, message):
    with pytest.raises(ValueError, match=message):
        fuzzy.replace(**change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"supplier": [0, 1, 2, 3]}, r"supplier\[3\] \('item 4'\) is 3, an unknown"),
        ({"supplier": [0, -1, 2, 2]}, r"supplier\[1\].*-1"),
        ({"supplier": [0, 1.5, 2, 2]}, r"supplier\[1\].*1.5"),
        ({"supplier": "West"}, "'West', an unknown"),
        ({"distances": np.ones((3, 3))}, r"distances has shape \(3, 3\): give 4 rows"),
        ({"distances": -np.ones((4, 4))}, r"distances\[0, 0\].*-1"),
        ({"stopover_cost": [1, np.inf, 1]}, r"stopover_cost\[1\] \('East'\) is inf"),
        ({"lead_time": -0.1}, "lead_time is -0.1"),
        ({"cost_per_distance": None}, "cost_per_distance is missing"),
        ({"major_cost": 0, "minor_cost": 0, "stopover_cost": 0, "cost_per_distance": 0}, "no cycle is best"),
    ],
)
def test_bad_stochastic_input(stochastic, change, message):
    with pytest.raises(ValueError, match=message):
        stochastic.replace(**change)


def test_instances_are_immutable_copies():
    demand = pd.Series([5.0, 6.0], index=[7, 3])
    instance = jrd.FuzzyInstance(demand=demand, minor_cost=1, holding_cost=np.ones(2), major_cost=3)
    demand[7] = 99
    for copy in (instance, pickle.loads(pickle.dumps(instance))):
        assert copy == instance and hash(copy) == hash(instance)
        assert copy.demand.tolist() == [5, 6]
        with pytest.raises(AttributeError):
            copy.budget = 1
        with pytest.raises(ValueError, match="read-only"):
            copy.demand[0] = 1


def test_summary_is_abridged_and_harmless():
    names = ["\x1b[2Jwipe", *map(str, range(99))]
    text = str(jrd.FuzzyPlan(jrd.random_fuzzy(100).replace(names=names), 0.1, 1))
    assert "80 more items" in text and "\x1b" not in text and r"\x1b[2Jwipe" in text
