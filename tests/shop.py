"""A small shop with daily sales, for the tests of orders."""

from datetime import date, timedelta
from functools import cache

import numpy as np

import jrd_pymoo as jrd

TODAY = date(2027, 1, 4)


def day(offset):
    return TODAY + timedelta(int(offset))


def names_of(count):
    return [f"i{item}" for item in range(count)]


def rows(units, period=1):
    """The last period ends yesterday."""
    periods, items = np.nonzero(units)
    return {
        "item": [f"i{item}" for item in items],
        "date": [day((row - len(units)) * period) for row in periods],
        "quantity": units[periods, items].tolist(),
    }


def steady(days=182, count=8):
    return np.random.default_rng(0).poisson(10, (days, count))


def plan_of(count=8, cycle=7, **changes):
    fields = {"demand": 10, "demand_std": 3, "minor_cost": 1, "holding_cost": 0.03, "major_cost": 50, "lead_time": 7}
    instance = jrd.StochasticInstance(**fields | changes, names=names_of(count), time_unit="day")
    return jrd.StochasticPlan(instance, cycle, 1, 1)


def propose(units, plan=None, on_hand=0, period=1, stock=None, **options):
    plan = plan or plan_of(units.shape[1])
    names = plan.instance.names
    stock = {"item": names, "on_hand": np.broadcast_to(on_hand, len(names)), **(stock or {})}
    options = {"history": None if units is None else rows(units, period), "start": TODAY, "fill_rate": 0.95} | options
    return jrd.propose_orders(plan, stock, date=TODAY, **options)


def column(orders, name="quantity"):
    return dict(zip(orders.table()["item"], orders.table()[name], strict=True))


@cache
def usual():
    """The quantities for empty shelves after steady sales."""
    return column(propose(steady()))
