"""Ranks over problems, and how a saved study knows its problems again."""

import json
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from shutil import copytree

import numpy as np
import pytest
from pymoo.core.problem import Problem
from scipy.stats import friedmanchisquare

import jrd_pymoo as jrd
from jrd_pymoo.comparison.ranks import critical_difference, mean_ranks
from jrd_pymoo.plotting.canvas import figure
from jrd_pymoo.plotting.studies import rank_diagram

pytestmark = pytest.mark.filterwarnings("ignore:results press")
SETTINGS = None


def test_ranks_against_scipy_and_the_published_table():
    values = np.random.default_rng(0).integers(0, 5, (9, 4)) + np.array([0, 0, 1, 5])
    runs = [{"problem": row, "algorithm": f"a{column}", "igd_plus": v} for (row, column), v in np.ndenumerate(values)]
    rows = list(mean_ranks(runs))
    assert rows[0]["p_friedman"] == pytest.approx(friedmanchisquare(*values.T).pvalue)
    assert (rows[-1]["algorithm"], rows[-1]["behind_best"], rows[0]["behind_best"]) == ("a3", 1, 0)
    assert sum(row["mean_rank"] for row in rows) == pytest.approx(10)
    # Demsar (2006) tabulates q = 2.569 for four algorithms.
    assert critical_difference(14, 4) == pytest.approx(2.569 * np.sqrt(4 * 5 / (6 * 14)), rel=1e-3)


def test_the_diagram_joins_what_the_test_cannot_tell_apart():
    ax = rank_diagram({"a": 1, "b": 1.8, "c": 2.6, "$d$": 4}, 1, True, "igd_plus", figure()[1][0])
    bars = [line.get_xdata().round(1).tolist() for line in ax.lines if line.get_color() == "black"]
    assert bars == [[1, 1.8], [1.8, 2.6]] and ax.texts[-1].get_text().endswith(r"\$d\$")


@dataclass(slots=True)
class Slotted:
    price: float


def carbon(plans):
    return float(getattr(SETTINGS, "price", SETTINGS)) / plans.cycle_time


class Shifted(Problem):
    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = ((x - SETTINGS) ** 2).sum(axis=1)


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setattr(jrd.Comparison, "save", lambda *_: None)

    def study(problem, settings):
        monkeypatch.setitem(globals(), "SETTINGS", settings)
        return jrd.compare({"p": problem}, jrd.HDE(6), seeds=1, generations=2, workers=1, out=tmp_path).runs

    return study


@pytest.mark.parametrize("kind", [float, lambda price: type("S", (), {"price": price}), Slotted, Decimal, Fraction])
@pytest.mark.parametrize("has_probes", [True, False])
def test_a_changed_setting_is_noticed_wherever_it_sits(kind, has_probes, study, fuzzy, tmp_path, monkeypatch):
    monkeypatch.setitem(globals(), "SETTINGS", 30)
    problem = jrd.FuzzyJRD(fuzzy, extra_costs={"carbon": carbon})
    first = study(problem, kind(30))
    if not has_probes:
        saved = json.loads((tmp_path / "study.json").read_text())
        (tmp_path / "study.json").write_text(json.dumps({"format_version": 1, "settings": saved["settings"]}))
    assert study(problem, kind(30)) == first
    place = "a fixed point" if has_probes else "a saved run's result"
    with pytest.raises(ValueError, match=rf"problems\[p\] evaluates otherwise, as objective 1 at {place} was"):
        study(problem, kind(31))


def test_any_problem_is_known_so(study):
    study(problem := Shifted(n_var=3, xl=0, xu=1), 0.5)
    with pytest.raises(ValueError, match="evaluates otherwise"):
        study(problem, 0.6)


def test_a_noisy_problem_still_resumes(study):
    class Noisy(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = x.sum(axis=1) + SETTINGS.random(len(x))

    first = study(Noisy(n_var=2, xl=0, xu=1), np.random.default_rng(0))
    assert study(Noisy(n_var=2, xl=0, xu=1), np.random.default_rng(1)) == first


def test_a_variants_folder_from_before_probes_resumes(fuzzy, study, tmp_path, monkeypatch):
    copytree(Path(__file__).parents[1] / "stored" / "format-1" / "variant-study", tmp_path, dirs_exist_ok=True)
    (stored,) = (tmp_path / "runs").iterdir()
    monkeypatch.setitem(globals(), "SETTINGS", 30)
    problem = jrd.FuzzyJRD(fuzzy, extra_costs={"carbon": carbon})
    assert study(problem, 30)[0]["seconds"] == json.loads(stored.read_text())["run"]["trace"][-1]["seconds"]
    with pytest.raises(ValueError, match="evaluates otherwise"):
        study(problem, 3000)
