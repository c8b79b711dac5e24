import json
from datetime import timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.tables.output.text import csv_file
from studies.histories import DAY, FIRST_DAY, KINDS, as_sales, made_up, made_up_units

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")


def run_on(case, **options):
    return jrd.backtest(case.instance, case.history, start=case.start, progress=False, **options)


@pytest.mark.parametrize("kind", KINDS[:4])
@pytest.mark.parametrize(("promised", "least", "most"), [(0.95, 0.93, 0.975), (0.99, 0.985, 1)])
def test_the_promise_comes_true_for_less_than_the_usual_rules(kind, promised, least, most):
    case = made_up(kind, 120, 910, seed=1)
    result = run_on(case, fill_rate=promised)
    assert least <= result.served <= most
    compared = dict(zip(result.comparison["policy"], result.comparison["cost"], strict=True))
    assert result.cost < compared["min/max"] and result.cost < 1.1 * compared["smoothing"]


def test_very_sparse_items_that_grow():
    assert 0.935 < run_on(made_up("sparse", 400, 1092, seed=1), fill_rate=0.95).served < 0.975


@cache
def small():
    case = made_up("seasonal", 4, 154)
    instance = case.instance.replace(
        pack_size=[1, 6, 1, 10],
        supplier=[0, 0, 1, 1],
        supplier_names=["A", "B"],
        stopover_cost=[3, 8],
        min_order_value=[0, 150],
        unit_price=2,
        holding_cost=40,
    )
    return case._replace(instance=instance)


@pytest.mark.usefixtures("short_trials")
def test_it_is_propose_orders_run_by_hand():
    case, options = small(), {"fill_rate": 0.97, "closed": "sun"}
    result, units = run_on(case, **options), made_up_units("seasonal", 4, 154)
    instance, names = result.plan.instance, list(case.instance.names)
    net, arriving, lines, (short, demanded, spent) = np.zeros(4), {}, set(), np.zeros(3)
    for row in range(77, 154):
        today = (FIRST_DAY + row * DAY).item()
        stock = {"item": names, "on_hand": net.clip(0), "backorders": (-net).clip(0)}
        stock["on_order"] = sum(arriving.values(), np.zeros(4))
        past = as_sales(units[:row], instance.names)
        orders = jrd.propose_orders(result.plan, stock, history=past, date=today, start=case.start, **options).table()
        for item, quantity, arrival in zip(orders["item"], orders["quantity"], orders["arrival"], strict=True):
            arriving.setdefault(today if row == 77 else arrival, np.zeros(4))[names.index(item)] += quantity
            lines.add((today, item, quantity))
        net += arriving.pop(today, 0)
        missed, net = (units[row] - net.clip(0)).clip(0).sum(), net - units[row]
        if today >= result.start + timedelta(14 + 28):
            short, demanded = short + missed, demanded + units[row].sum()
            spent += sum({"A": 3, "B": 8}[supplier] for supplier in set(orders["supplier"]))
            spent += 100 * bool(orders["item"]) + 5 * len(orders["item"]) + net.clip(0) @ instance.holding_cost / 365
    assert lines == set(zip(*result.orders.values(), strict=True)) and len(lines) > 8
    assert (result.served, result.cost) == pytest.approx((1 - short / demanded, spent / 35 * 365))


@pytest.mark.parametrize("days", [1, 7])
def test_changing_the_future_changes_no_earlier_order(days):
    """A week's row is known only once the week has ended."""
    case, units, change = made_up("seasonal", 12, 560), made_up_units("seasonal", 12, 560), 420
    other = units.copy()
    other[change:] = 5 * units[change:, ::-1]

    def orders(daily, reversal):
        rows = np.zeros_like(daily)
        rows[::days] = daily.reshape(-1, days, 12).sum(axis=1)
        rows[350, 0] = 3000
        rows[490, 0] = -3000 if reversal else rows[490, 0]
        result = run_on(case._replace(history=as_sales(rows, case.instance.names)))
        return list(zip(*result.orders.values(), strict=True))

    before, after = orders(units, False), orders(other, True)
    last = (FIRST_DAY + change * DAY).item()
    assert [line for line in before if line[0] <= last] == [line for line in after if line[0] <= last]
    assert before != after


def test_own_policy_fuzzy_plans_and_bad_starts():
    case = small()
    policy = {"item": case.instance.names, "order_interval_days": [14] * 4, "order_up_to": [10_000] * 4}
    result = run_on(case, policy=policy)
    assert result.policies["policy"][2] == "your policy" and result.policies["served"][2] == 1
    assert 35_000 < result.policies["stock"][2] < 40_000 and result.table()["your_policy_served"] == [1] * 4
    fuzzy = jrd.FuzzyInstance(demand=case.instance.demand, minor_cost=5, holding_cost=3, major_cost=100)
    assert run_on(case._replace(instance=fuzzy)).served > 0.9
    for start, message in (
        ("2030-01-01", "within the history"),
        ("2023-05-20", "too few days"),
        ("2023-01-03", "later"),
    ):
        with pytest.raises(ValueError, match=message):
            run_on(case._replace(start=start))


def test_the_commands_say_when_a_promise_fails(run):
    units = made_up_units("seasonal", 3, 364)
    units[300:330] *= 12
    Path("sales.csv").write_text(csv_file(as_sales(units, ("a", "b", "<c>"))))
    flags = "--major-cost 100 --minor-cost 5 --holding-cost 3 --lead-time 14d --cycle weeks --fill-rate 95% --out plan"
    out = run(f"solve sales.csv {flags}")[1]
    served = jrd.simulate(jrd.load_plan("plan/plan.json"), history="sales.csv").fill_rate.mean
    assert f"would have served {served:.1%}, short of its 95.0%" in out and "jrd backtest" in out
    status, out, _ = run("backtest plan --history sales.csv --out test")
    assert status == 0 and "That falls short" in out and "<c>" not in Path("test/backtest.html").read_text()
    assert json.loads(run("backtest plan --history sales.csv --json")[1])["falls_short"] is True
