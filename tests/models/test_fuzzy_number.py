import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd

BELL = jrd.FuzzyNumber.from_function(lambda s: np.exp(-(((s - 230) / 20) ** 2)), 130, 330)


@given(st.lists(st.integers(0, 10), min_size=1, max_size=6))
def test_credibility_follows_its_definition(heights):
    grades = np.array([*heights, 10, *heights[::2]]) / 10
    number = jrd.FuzzyNumber(np.arange(len(grades)), grades)
    points = np.arange(1000 * (len(grades) - 1) + 1) / 1000
    membership = np.interp(points, np.arange(len(grades)), grades)
    for limit in np.linspace(-0.5, len(grades), 23) + 0.0137:
        possible, contrary = (membership[side].max(initial=0) for side in (points <= limit, points > limit))
        assert number.credibility(limit) == pytest.approx((possible + 1 - contrary) / 2, abs=1e-3)


def test_shapes():
    assert jrd.FuzzyNumber((1, 2, 4, 9)).signed_distance == 4
    assert jrd.FuzzyNumber((1, 2, 4, 9)).credibility([1, 3, 6.5]).tolist() == [0, 0.5, 0.75]
    assert jrd.FuzzyNumber(7).credibility([6.99, 7]).tolist() == [0, 1]
    assert jrd.FuzzyNumber((7, 7, 9)).credibility([6.99, 7]).tolist() == [0, 0.5]
    assert BELL.signed_distance == pytest.approx(230)
    with pytest.raises(ValueError, match="reaching 1"):
        jrd.FuzzyNumber.from_function(lambda s: 0.5, 1, 2)


@pytest.mark.parametrize("major_cost", [(175, 185, 255), (175, 185, 200, 255), BELL])
def test_simulation_converges_to_the_closed_form(fuzzy, major_cost):
    instance = fuzzy.replace(major_cost=major_cost)
    genes = np.array([[1, 1, 1, 2, 2, 4, 4, 3, 2, 3, 2, 2, time] for time in np.linspace(0.14, 0.26, 50)])
    exact = jrd.FuzzyJRD(instance).evaluate(genes)

    def simulated(n_samples, seed=1):
        return jrd.FuzzyJRD(instance, credibility="simulation", n_samples=n_samples, seed=seed).evaluate(genes)

    coarse, fine = (np.abs(simulated(n) - exact).max() for n in (100, 100_000))
    assert fine < 3e-4 < coarse
    assert np.array_equal(simulated(100), simulated(100))
    assert not np.array_equal(simulated(100), simulated(100, seed=2))
