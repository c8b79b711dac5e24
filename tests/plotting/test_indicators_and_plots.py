import numpy as np
import pytest
from matplotlib.figure import Figure
from pymoo.indicators.spacing import SpacingIndicator
from pymoo.optimize import minimize

import jrd_pymoo as jrd
from jrd_pymoo.plotting.canvas import png


def test_spacing():
    points = np.random.default_rng(0).random((20, 2))
    assert jrd.spacing(points) == pytest.approx(SpacingIndicator()(points) * np.sqrt(20 / 19))
    assert jrd.spacing(np.vstack([points, points[:5]])) == jrd.spacing(points)
    assert jrd.spacing(points * [1000, 1], normalise=True) == pytest.approx(jrd.spacing(points, normalise=True))
    assert jrd.spacing([[1, 2]]) == jrd.spacing([[1, 2]] * 3) == 0
    for bad in (None, [], [[1, np.nan]]):
        with pytest.raises(ValueError, match="F"):
            jrd.spacing(bad)


def test_plots_take_and_return_axes(fuzzy):
    problem, (first, second, third, fourth) = jrd.FuzzyJRD(fuzzy), Figure().subplots(4)
    result = minimize(problem, jrd.HDE(30), ("n_gen", 30), seed=1, save_history=True)
    assert jrd.plot_front({r"$\x$": result, "_solve": jrd.solve(fuzzy)}, ax=first) is first
    assert "Credibility" in first.get_ylabel() and len(first.get_legend().get_texts()) == 2
    assert first.collections[1].get_offsets()[-1].tolist() == pytest.approx([4833.25, 0.841452], rel=1e-6)
    assert len(jrd.plot_convergence(result, ax=second).lines[0].get_xdata()) == 30
    assert jrd.plot_membership(fuzzy, ax=third).lines[0].get_xydata().max(axis=0)[1] == 1
    assert jrd.plot_membership(problem, "cost", ax=fourth).lines[0].get_ydata()[[0, -1]].tolist() == [1, 0]
    assert png(first.figure).startswith(b"\x89PNG")


def test_convergence_shows_scores_positive_and_needs_history(fuzzy):
    problem = jrd.InverseWeight(jrd.FuzzyJRD(fuzzy), (0.44, 0.56))
    result = minimize(problem, jrd.HDE(20), ("n_gen", 30), seed=1, save_history=True)
    assert jrd.plot_convergence([result], ax=Figure().subplots()).lines[0].get_ydata()[-1] == -result.F[0] > 0
    with pytest.raises(ValueError, match="save_history"):
        jrd.plot_convergence(minimize(problem, jrd.HDE(20), ("n_gen", 2)))
