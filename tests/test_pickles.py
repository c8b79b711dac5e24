"""The files in stored/pickles-bc0d48f were written by that release, and expected.json has what it made of them."""

import copy
import gzip
import io
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import jrd_pymoo as jrd

STORED = Path(__file__).parent / "stored" / "pickles-bc0d48f"
EXPECTED = json.loads((STORED / "expected.json").read_text())


def stored(name):
    return pickle.loads(gzip.decompress((STORED / f"{name}.pickle.gz").read_bytes()))


def again(value):
    """Through today's format, which may name nothing of this package but `blank`."""

    class Strict(pickle.Unpickler):
        def find_class(self, module, name):
            assert not module.startswith("jrd_pymoo") or (module, name) == ("jrd_pymoo.pickles", "blank")
            return super().find_class(module, name)

    return Strict(io.BytesIO(pickle.dumps(value))).load()


BOTH_FORMATS = pytest.mark.parametrize("load", [stored, lambda name: again(stored(name))], ids=["stored", "again"])


@BOTH_FORMATS
def test_instances_and_plans(load, fuzzy, stochastic):
    assert load("instances")[:3] == [fuzzy, stochastic, fuzzy.major_cost]
    assert [plan.cost for plan in load("plans")] == pytest.approx(EXPECTED["plans"], rel=1e-12)


@BOTH_FORMATS
def test_fronts_still_answer(load):
    fronts = load("fronts")
    assert [front.F.tolist() for front in fronts] == EXPECTED["fronts"]
    assert [front.gap for front in fronts] == EXPECTED["gaps"]
    criteria = [{"credibility": 0.84}, {}, *[{"fill_rate": 0.99}] * 3]
    for front, criterion, cost in zip(fronts, criteria, EXPECTED["picks"], strict=True):
        plan = front.pick(**criterion)
        assert 0.995 * cost < plan.cost <= cost * (1 + 1e-4)
        assert front.gap_of(plan) < 0.02 and front.limits.best_cost <= front.F[0, 0] * (1 + 1e-12)
    assert fronts[0].budget_for(0.95) == pytest.approx(5075.8, abs=0.1)
    assert fronts[2].plans[-1].z.max() == 2.5 and fronts[2].lower_bound(0) == pytest.approx(7635.33, rel=1e-4)
    assert round(fronts[3].pick(max_cost=fronts[3].F[2, 0]).cycle_days, 9) % 7 == 0


@BOTH_FORMATS
def test_half_finished_runs_resume(load):
    for name, run in load("checkpoints").items():
        before = run.pop.get("F")[:, 0].min()
        result = run.run()
        if name == "memetic":
            # Its moves are this release's, so only the outcome's quality is fixed.
            assert result.F[:, 0].min() <= before and run.evaluator.n_eval == 64
        else:
            assert result.pop.get("F") == pytest.approx(np.array(EXPECTED["runs"][name]), rel=1e-9), name


def test_other_results():
    trip, calendar, assessment, simulation, error, notice, study = stored("results")
    assert again([trip, calendar, assessment, simulation]) == [trip, calendar, assessment, simulation]
    assert (calendar.days, error.faults, type(notice)) == (60, ["a fault"], jrd.InputNotice)
    assert "HDE" in study.table()


def test_a_fresh_process_needs_no_import_first():
    code = "import gzip, pickle, sys; print(len(pickle.load(gzip.open(sys.argv[1]))))"
    done = subprocess.run([sys.executable, "-c", code, STORED / "fronts.pickle.gz"], capture_output=True, check=True)
    assert done.stdout.strip() == b"5"


class Taxed(jrd.FuzzyJRD):
    def __init__(self, instance, tax):
        super().__init__(instance)
        self._tax = tax


def test_subclasses_keep_their_own_attributes(fuzzy):
    for twin in (pickle.loads(pickle.dumps(Taxed(fuzzy, 7))), copy.deepcopy(Taxed(fuzzy, 7))):
        assert (type(twin), twin._tax, twin.decode(twin.xl).instance) == (Taxed, 7, fuzzy)


def test_a_pickled_front_picks_as_the_original(stochastic_front):
    assert again(stochastic_front).pick(fill_rate=0.993) == stochastic_front.pick(fill_rate=0.993)
    hurried = jrd.solve(jrd.random_fuzzy(300), time_limit=1e-9)
    assert again(hurried).gap_of(hurried.cheapest()) <= hurried.gap + 1e-12


def test_a_later_format_is_refused(fuzzy):
    with pytest.raises(ValueError, match="format version 6: upgrade"):
        object.__new__(jrd.FuzzyInstance).__setstate__({"pickle_version": 6})


def test_format_2_of_pickles_and_of_saved_plans():
    folder = STORED.with_name("format-2")
    plan, front, run, orders = pickle.loads(gzip.decompress((folder / "objects.pickle.gz").read_bytes()))
    assert jrd.load_plan(folder / "plan.json") == plan and plan.cost == pytest.approx(8674.92, abs=0.01)
    assert plan.instance.stopped.names == tuple("abcd") and plan.instance.pack_size.tolist() == [12] * 4
    assert front.cheapest().cost == pytest.approx(4828.89, abs=0.01) and len(orders.table()["item"]) == 4
    run.run()
    assert run.evaluator.n_eval == 32


def test_format_2_from_before_plans_kept_limits():
    stored = STORED.with_name("format-2-packs") / "objects.pickle.gz"
    stochastic, fuzzy, run, simulation = pickle.loads(gzip.decompress(stored.read_bytes()))
    for front in (stochastic, again(stochastic)):
        plan = front.pick(fill_rate=0.99)
        assert plan.cost == pytest.approx(8189, abs=1) and plan.broken_limits()["limit"] == ["min_order_quantity"]
    assert fuzzy.pick().cost == pytest.approx(4828.88876) and "fill rate" in str(simulation)
    assert run.run().pop.get("G").shape == (8, 1)
    assert jrd.load_plan(STORED.with_name("format-2") / "variant.json").costs["carbon"] == 375


def test_format_3_with_limits_vehicles_and_phases():
    folder = STORED.with_name("format-3")
    plan, staggered, uncertain, run = pickle.loads(gzip.decompress((folder / "objects.pickle.gz").read_bytes()))
    assert jrd.load_plan(folder / "plan.json") == plan and plan.route_cost == pytest.approx(135.75)
    assert plan.phase.tolist() == [0, 0, 0, 1] and plan.instance.shelf_life.tolist() == [np.inf, 0.2, np.inf, np.inf]
    assert jrd.load_plan(folder / "trips.json").route_cost == pytest.approx(878.860257)
    assert staggered.pick(fill_rate=0.99).cost == pytest.approx(8438.21, rel=1e-4)
    assert uncertain.budget_for(0.9) == pytest.approx(5162.85, rel=1e-4)
    assert run.run().pop.get("G").shape == (8, 3)


def test_format_4_with_life_cycles_and_what_format_3_had_of_orders():
    folder = STORED.with_name("format-4")
    plan, orders, result = pickle.loads(gzip.decompress((folder / "objects.pickle.gz").read_bytes()))
    assert jrd.load_plan(folder / "plan.json") == plan and plan.instance.catalogue["life_cycle"] == {"i0": "regular"}
    assert orders.open_orders["advice"] == ["chase"] and "min/max" in result.summary()
    plan, orders, result = pickle.loads(
        gzip.decompress((STORED.with_name("format-3") / "orders.pickle.gz").read_bytes())
    )
    assert plan.instance.catalogue == {} and not orders.flagged["item"] and "1 purchase order" in orders.summary()
    assert result.comparison == result.policies and "fixed plan" in result.summary()


def test_format_4_from_before_plans_kept_least_order_values():
    front, run = pickle.loads(gzip.decompress((STORED.with_name("format-4") / "minimums.pickle.gz").read_bytes()))
    for each in (front, again(front)):
        plan = each.pick(fill_rate=0.99)
        assert plan.cost == pytest.approx(8205.39, abs=0.01) and "min_order_value" in plan.broken_limits()["limit"]
        assert (
            each.limit_costs(plan) == pytest.approx({"min_order_quantity": 16.7}, abs=0.5) and each.gap_of(plan) < 1e-3
        )
    assert run.run().pop.get("G").shape == (8, 2)


def test_format_5_with_price_breaks_and_freight():
    folder = STORED.with_name("format-5")
    plan, front, orders = pickle.loads(gzip.decompress((folder / "objects.pickle.gz").read_bytes()))
    assert jrd.load_plan(folder / "plan.json") == plan and plan.price_paid.tolist() == [48, 50, 50, 50]
    assert plan.instance.free_freight_value.tolist() == [6000, 0, np.inf] and plan.cost == pytest.approx(9049.918)
    assert front.cheapest().cost < plan.cost and "saving" in orders.table()
    assert jrd.load_rule(folder / "rule.json").instance == plan.instance
