import itertools
import pickle
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from scipy.stats import norm

import jrd_pymoo as jrd
from studies.variants import recipes
from tests import truth

CARBON = {"extra_costs": {"carbon": lambda plans: 30 / plans.cycle_time}}
SPACE = {"constraints": {"space": lambda plans: plans.order_quantity.sum(axis=-1) - 300}}
STOCK = {"extra_objectives": {"stock": lambda plans: plans.order_quantity.sum(axis=-1)}}
MODELS = [(jrd.FuzzyJRD, "fuzzy"), (jrd.StochasticJRD, "stochastic")]


@pytest.fixture(scope="module")
def small():
    """Two items, and every plan on a grid with its figures worked out from the paper's formulas."""
    i = truth.wild_stochastic(3, 2, 2)
    zs, times = np.linspace(0, 3, 13), np.geomspace(0.01, 0.8, 220)
    grid = np.array(list(itertools.product(range(1, 5), range(1, 5), zs, zs, times)))
    k, z, time = grid[:, :2].astype(int), grid[:, 2:4], grid[:, 4]
    routes = np.array([[truth.walked_route(i, [a, b]) for b in range(1, 5)] for a in range(1, 5)])[
        k[:, 0] - 1, k[:, 1] - 1
    ]
    t = k * time[:, None]
    spread, quantity = i.demand_std * np.sqrt(t + i.lead_time), i.demand * t
    cost = ((quantity / 2 + z * spread) * i.holding_cost + i.minor_cost / t).sum(1) + (i.major_cost + routes) / time
    shortage = (spread * (norm.pdf(z) - z * norm.sf(z)) / t).sum(1)
    return i, k, time, quantity, z * spread, routes, cost, shortage


@pytest.mark.parametrize("name", ["discounts", "kept_apart", "storage_cap", "emissions"])
def test_recipes_against_brute_force(small, name):
    instance, k, time, quantity, safety, routes, cost, shortage = small
    usual, allowed, third = quantity[cost.argmin()], np.ones(len(cost), bool), []
    if name == "discounts":
        options = recipes()[name](20, [1.6 * usual, 2.5 * usual], [0.02, 0.03])
        paid = np.select([quantity >= 2.5 * usual, quantity >= 1.6 * usual], [0.97, 0.98], 1) * 20
        cost = cost + (paid - 0.97 * 20) @ instance.demand
    elif name == "kept_apart":
        options = recipes()[name]([(0, 1)], 900)
        together = (np.arange(12)[:, None, None] % k == 0).all(axis=-1).mean(axis=0)
        cost = cost + 900 * together / time
    elif name == "storage_cap":
        options, allowed = (
            recipes()[name](np.ones(2), 0.8 * usual.sum()),
            (quantity + safety).sum(1) <= 0.8 * usual.sum(),
        )
    else:
        options = recipes()[name](0.4, 0.5) | {"max_cost": 2 * cost.min()}
        third = [0.4 * routes / time + 0.5 * (quantity / 2 + safety).sum(1)]
    problem, brute = jrd.StochasticJRD(instance, k_max=4, **options), np.column_stack([cost, shortage, *third])
    with warnings.catch_warnings(action="ignore"):
        found = minimize(problem, jrd.MemeticHDE(200), ("n_gen", 60), seed=1).F
    assert found[:, 0].min() == pytest.approx(cost[allowed].min(), rel=5e-3)
    brute = brute[allowed & (cost <= problem.max_cost)]
    low, span = brute.min(axis=0), np.ptp(found, axis=0)
    volume = HV(ref_point=np.full(problem.n_obj, 1.1))
    assert volume((found - low) / span) == pytest.approx(volume((brute - low) / span), rel=0.04)


@pytest.mark.parametrize(("model", "name"), MODELS)
def test_plans_have_a_plans_attributes(model, name):
    instance, seen = jrd.load_example(name), []
    problem = model(instance, constraints={"spy": lambda plans: seen.append(plans) or 0 * plans.cost}, **CARBON)
    genes = jrd.JRDSampling()(problem, 3, random_state=np.random.default_rng(0)).get("X")
    objectives = problem.evaluate(genes)[0]
    plans, own = seen[-1], ("f", "delivery_quantity", "credibility")
    own = own if name == "fuzzy" else ("z", "safety_stock", "order_up_to", "shortage", "fill_rate", "route_cost")
    with warnings.catch_warnings(action="ignore"):
        plan, plain = problem.decode(genes[1]), model(instance).decode(genes[1])
    for attribute in ("cycle_time", "cycle_days", "k", "order_quantity", "cost", "objectives", *own):
        assert getattr(plans, attribute)[1] == pytest.approx(getattr(plan, attribute)), attribute
    assert {part: costs[1] for part, costs in plans.costs.items()} == pytest.approx(plan.costs)
    assert plan.objectives == pytest.approx(objectives[1]) and plan != plain
    assert plan.cost == pytest.approx(plain.cost + 30 / plan.cycle_time) == sum(plan.costs.values())
    assert not plans.k.flags.writeable


def test_an_extra_cost_counts_against_the_budget(fuzzy):
    genes = np.array([1, 1, 1, 2, 2, 4, 4, 3, 2, 3, 2, 2, 0.195])
    dearer = jrd.FuzzyJRD(fuzzy.replace(major_cost=(205, 215, 285)))
    assert jrd.FuzzyJRD(fuzzy, **CARBON).evaluate(genes) == pytest.approx(dearer.evaluate(genes))


@pytest.mark.parametrize("kind", ["extra_costs", "constraints", "extra_objectives"])
@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda plans: plans.order_quantity, r"shape \(2, 4\) for 2 plans"),
        (lambda plans: plans.order_quantity.sum(), r"shape \(\) for 2 plans"),
        (lambda plans: None, "None"),
        (lambda plans: plans.cost * np.nan, "nan for the plan with T"),
    ],
)
def test_a_faulty_function_is_named(stochastic, kind, function, message):
    problem = jrd.StochasticJRD(stochastic, **{kind: {"mine": function}})
    with pytest.raises(ValueError, match=rf"{kind}\['mine'\] returned {message}"):
        problem.evaluate(np.array([problem.xl, problem.xu]))


def test_other_misuse(stochastic):
    with pytest.raises(TypeError, match="dictionary of functions"):
        jrd.StochasticJRD(stochastic, constraints=[len])
    with pytest.raises(ValueError, match="True or False"):
        (problem := jrd.StochasticJRD(stochastic, constraints={"c": lambda plans: plans.cost < 1})).evaluate(problem.xl)
    with pytest.raises(ValueError, match="no weight for 'stock'"):
        jrd.WeightedSum(jrd.StochasticJRD(stochastic, **STOCK))


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("model", "name"), MODELS)
@pytest.mark.parametrize("major_cost", [3e4, 1e6])
def test_default_bounds_hold_a_far_optimum(model, name, major_cost):
    instance = jrd.load_example(name)
    problem = model(instance, extra_costs={"dock": lambda plans: major_cost / plans.cycle_time})
    shifted = np.array(list(instance.major_cost) if name == "fuzzy" else instance.major_cost) + major_cost
    best = jrd.solve(instance.replace(major_cost=shifted.tolist()), n_points=2).cheapest().cost
    found = minimize(problem, jrd.MemeticHDE(40), ("n_gen", 60), seed=1).F
    assert found[:, 0].min() == pytest.approx(best, rel=2e-3)


def test_pressing_on_a_bound_is_told_by_name(fuzzy):
    problem = jrd.FuzzyJRD(fuzzy.replace(budget=None), k_max=2, cycle_time_max=0.1, **CARBON)
    with pytest.warns(UserWarning, match=r"k_max for 'item 4' \(2\).*wider bounds"):
        result = minimize(problem, jrd.HDE(30), ("n_gen", 60), seed=1)
    assert result.X[-1] <= 0.1
    with pytest.warns(UserWarning, match=r"cycle_time_max \(0.1\)"):
        problem.decode([1] * 12 + [0.1])


@pytest.mark.filterwarnings("ignore:results press")
@pytest.mark.parametrize("algorithm", [jrd.DE, jrd.IDE, jrd.HDE, jrd.MemeticHDE, jrd.nsga2, NSGA2])
def test_every_algorithm_and_checkpoints(stochastic, algorithm):
    space = {"space": lambda plans: plans.order_quantity.sum(axis=-1) / 300 - 1}
    problem = jrd.StochasticJRD(stochastic, **CARBON, **STOCK, constraints=space)
    run = algorithm(40).setup(problem, termination=("n_gen", 30), seed=1)
    for _ in range(5):
        run.next()
    resumed, result = pickle.loads(pickle.dumps(run)).run(), run.run()
    assert np.array_equal(resumed.F, result.F) and result.F[:, 2].max() <= 300
    summary = problem.decode(result.X[0]).summary()
    assert all(words in summary for words in ("carbon", "Constraint space: kept", "Objective stock"))


def test_scalarisations_find_the_shifted_models_best(fuzzy, stochastic):
    dearer = jrd.StochasticJRD(stochastic.replace(major_cost=130))
    best = jrd.WeightedSum(dearer).pareto_front()[0, 0]
    problem = jrd.WeightedSum(jrd.StochasticJRD(stochastic, **CARBON))
    assert problem.n_var == 9 and problem.pareto_front() is None
    assert minimize(problem, jrd.MemeticHDE(40), ("n_gen", 60), seed=1).F[0] == pytest.approx(best, abs=2e-3)
    best = jrd.InverseWeight(jrd.FuzzyJRD(fuzzy.replace(major_cost=(205, 215, 285)))).pareto_front()[0, 0]
    problem = jrd.InverseWeight(jrd.FuzzyJRD(fuzzy, **CARBON))
    assert minimize(problem, jrd.MemeticHDE(40), ("n_gen", 60), seed=1).F[0] == pytest.approx(best, abs=0.02)


class Dearer(jrd.FuzzyJRD):
    def __init__(self, instance, tax=100):
        super().__init__(instance)
        self.tax = tax

    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x[:, :13], out, *args, **kwargs)
        out["F"][0] = out["F"][0] + self.tax


class Longer(Dearer):
    def __init__(self, instance):
        super().__init__(instance)
        self.n_var, self.xl, self.xu = 14, np.r_[self.xl, -1], np.r_[self.xu, 1]


class Renamed(jrd.FuzzyJRD):
    def name(self):
        return "mine"


def test_nothing_is_proved_of_a_variant_or_a_changed_subclass(fuzzy):
    for problem in (jrd.FuzzyJRD(fuzzy, **CARBON), Dearer(fuzzy), Longer(fuzzy), jrd.InverseWeight(Dearer(fuzzy))):
        assert problem.pareto_front() is None and problem.pareto_set() is None
        with warnings.catch_warnings(action="ignore"):
            study = jrd.compare({"p": problem}, "hde", seeds=1, generations=2, workers=1)
        assert (study.references["p"].source, study.runs[0]["status"]) == ("best known", "ok")
        with pytest.raises(ValueError, match="published models alone"):
            jrd.compare(problem, ["hde", "solve"], workers=1)
    assert len(Renamed(fuzzy).pareto_front()) == 100
    with pytest.warns(UserWarning, match="runs as HDE"):
        memetic = minimize(Dearer(fuzzy), jrd.MemeticHDE(10), ("n_gen", 3), seed=1)
    assert np.array_equal(memetic.F, minimize(Dearer(fuzzy), jrd.HDE(10), ("n_gen", 3), seed=1).F)


def test_a_variants_plan_is_saved_whole_and_kept_from_proofs(stochastic, stochastic_front, tmp_path):
    plan = jrd.StochasticJRD(stochastic, **CARBON, **SPACE, **STOCK).decode([2, 1, 1, 1, 1, 1, 1, 1, 0.08])
    jrd.save_plan(plan, tmp_path / "plan.json")
    assert jrd.load_plan(tmp_path / "plan.json") == pickle.loads(pickle.dumps(plan)) == plan
    assert (tmp_path / "plan.json").read_text().startswith('{"format_version": 2')
    for question in (stochastic_front.gap_of, jrd.assess, jrd.baseline_costs):
        with pytest.raises(ValueError, match="variant"):
            question(plan)


@pytest.mark.filterwarnings("ignore:results press")
def test_a_saved_study_notices_changes(fuzzy, tmp_path, monkeypatch):
    def study(folder, problem):
        monkeypatch.setattr(jrd.Comparison, "save", lambda *_: None)
        return jrd.compare({"p": problem}, jrd.HDE(4), seeds=1, generations=1, workers=1, out=tmp_path / folder)

    def charging(function):
        return jrd.FuzzyJRD(fuzzy, extra_costs={"fee": function})

    def by(rates):
        return charging(lambda plans: plans.k @ rates)

    narrowed = jrd.FuzzyJRD(fuzzy)
    narrowed.xu[-1] = 0.15
    pairs = [
        (Dearer(fuzzy, 0), Dearer(fuzzy, 5), "tax was 0, now 5"),
        (jrd.FuzzyJRD(fuzzy), jrd.FuzzyJRD(fuzzy, **CARBON), "now FuzzyJRD variant"),
        (jrd.FuzzyJRD(fuzzy), narrowed, "changed_bounds"),
        (charging(lambda p: p.k.sum(axis=-1)), charging(lambda p: p.f.sum(axis=-1)), "evaluates otherwise"),
        (charging(lambda p: 2 / p.cycle_time), charging(lambda p: 3 / p.cycle_time), "evaluates otherwise"),
        (by(np.ones(6)), by(np.arange(6)), "closure"),
    ]
    for folder, (first, second, message) in enumerate(pairs):
        assert study(str(folder), first).runs == study(str(folder), first).runs
        with pytest.raises(ValueError, match=message):
            study(str(folder), second)


@pytest.mark.filterwarnings("ignore:results press")
def test_names_in_studies_on_workers_and_in_plots(stochastic, tmp_path):
    problem = jrd.StochasticJRD(stochastic, **CARBON, **SPACE, **STOCK)
    study = jrd.compare({"p": problem}, jrd.HDE(30), seeds=2, generations=15, out=tmp_path)
    for text in (str(study), study.table("runs"), study.table("summary"), study.table("medians")):
        assert all(name in text for name in ("carbon", "space", "stock"))
    assert study.runs[0]["least stock"] == study.front("p", "HDE", 1)[:, 2].min()
    ax = jrd.plot_front(study.front("p", "HDE", 1), problem=problem)
    assert (ax.get_xlabel(), ax.get_zlabel(), ax.get_title("right")) == (
        "Cost a year, with carbon",
        "stock",
        "Subject to space",
    )
    flat = jrd.plot_front(study.front("p", "HDE", 1), problem=problem, ax=Figure().subplots())
    assert flat.figure.axes[1].get_ylabel() == "stock"
    many = jrd.plot_front(np.random.default_rng(0).random((7, 5)), ax=Figure().subplots())
    assert len(many.get_xticklabels()) == 5 and len(many.collections[0].get_segments()) == 7
