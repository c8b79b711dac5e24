"""What a backtest shows: promised against served, in total, by item and by week."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from ..basics.arrays import Columns, Floats, Ints
from ..basics.text import abridged, aligned, amount
from ..basics.units import DAYS
from ..demand.timeline import Timeline, as_date, as_dates
from ..models.stochastic_plan import worst_served
from ..ordering.orders import units_of
from ..ordering.terms import EitherPlan, Terms
from ..pickles import Fields, Portable
from .daily import Ledger, cost_of

ORDERS, FIXED, OWN = "proposed orders", "fixed plan", "your policy"
# A promise is missed if the shortage is more than this many times what it allows.
_TOLERANCE = 1.2
_TINY = 1e-12


def falls_short(served: float, promised: float) -> bool:
    return 1 - served > _TOLERANCE * (1 - promised) + _TINY


@dataclass(frozen=True)
class Backtest(Portable):
    """Tables are columns, which `pandas.DataFrame` takes. A fill rate is None where nothing was demanded.

    Attributes
    ----------
    plan
        The fixed plan, made from the sales before `start`. It sets the rhythm of the proposed orders.
    policies
        For the proposed orders, the fixed plan and any policy of yours: the fill rate served, the cost per time unit,
        and the mean units in stock.
    weeks
        The demand of each week from `counted_from` to `end`, and each policy's fill rate and stock.
    orders
        Every line that was proposed.
    order_days
        The same figures as in `policies` for the proposed orders, and for the other choice of order days.
    """

    promised: float
    start: date
    counted_from: date
    end: date
    plan: EitherPlan
    policies: Columns
    weeks: Columns
    orders: Columns
    _items: Columns
    _n_left_out: int
    order_days: Columns = field(default_factory=dict)

    def _restore(self, fields: Fields) -> None:
        super()._restore({"order_days": {}} | fields)

    def _own(self, measure: str) -> float:
        return float(np.array(self.policies[measure])[0])

    @property
    def served(self) -> float:
        """The fill rate of the proposed orders."""
        return self._own("served")

    @property
    def cost(self) -> float:
        return self._own("cost")

    @property
    def falls_short(self) -> bool:
        """Whether the shortage was more than a fifth over what the promise allows."""
        return falls_short(self.served, self.promised)

    def table(self) -> Columns:
        """By item, with the most units short first."""
        return {name: list(column) for name, column in self._items.items()}

    def _worst_served(self) -> list[str]:
        rates = np.array(self._items["served"], dtype=float)
        return worst_served(list(map(str, self._items["item"])), np.nan_to_num(rates, nan=1))

    def _cost_of_fixed_days(self) -> list[str]:
        if not self.order_days:
            return []
        rows = {choice: figures for choice, *figures in zip(*self.order_days.values(), strict=True)}
        (served, cost, _), (any_served, any_cost, _) = np.array([rows["fixed"], rows["any"]])
        return [
            f"Fixed order days cost {amount(abs(cost - any_cost))} a {self.plan.instance.time_unit} "
            f"{'more' if cost >= any_cost else 'less'} than ordering on any day: {amount(cost)} for {served:.2%} "
            f"served, against {amount(any_cost)} for {any_served:.2%}."
        ]

    def headline(self) -> list[str]:
        verdict = (
            "That falls short. See in which weeks and items the shortage lies: for a season or a launch that the past "
            "did not show, give your own forecasts; otherwise ask for a higher fill rate, and backtest again."
        )
        left_out = f" {self._n_left_out:,} of the items had not sold by then, and are left out."
        return [
            f"Promised {100 * self.promised:.4g}%; the proposed orders served {self.served:.2%}.",
            *[verdict] * self.falls_short,
            *self._worst_served(),
            *self._cost_of_fixed_days(),
            f"Planned on the sales before {self.start}, and counted from {self.counted_from} to {self.end}."
            + left_out * bool(self._n_left_out),
        ]

    def summary(self, max_items: int = 10) -> str:
        header = ("", "served", f"cost a {self.plan.instance.time_unit}", "units in stock")
        rows = [(name, f"{served:.2%}", *rest) for name, served, *rest in zip(*self.policies.values(), strict=True)]
        items = abridged(as_percentages(self._items), "items", max_items)
        return "\n\n".join(["\n".join(self.headline()), aligned([header, *rows]), items])

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Backtest: promised {self.promised:.2%}, served {self.served:.2%}, cost {amount(self.cost)}>"


def as_percentages(table: Columns) -> Columns:
    return {
        name: ["-" if cell is None else f"{cell:.1%}" for cell in column] if name.endswith("served") else column
        for name, column in table.items()
    }


def column_of(policy: str, measure: str) -> str:
    return measure if policy == ORDERS else f"{policy.replace(' ', '_')}_{measure}"


def _served(short: Floats, demanded: Floats) -> list[float | None]:
    pairs = zip(short.tolist(), demanded.tolist(), strict=True)
    return [max(1 - missed / units, 0) if units > 0 else None for missed, units in pairs]


def scorecard(
    terms: Terms,
    sales: Timeline,
    counted: range,
    promised: float,
    ledgers: dict[str, Ledger],
    orders: list[tuple[Ints, Floats]],
    n_left_out: int,
    any_day: bool,
) -> Backtest:
    """`orders` has the items and quantities of each day from the plan's start.

    The ledger of the proposed orders has a second row, for the other choice of order days.
    """
    demand, n_days = Timeline(sales.edges, np.maximum(sales.units, 0)), len(counted)
    by_item, own = demand.between(counted.start, counted.stop), ledgers[ORDERS]
    if not by_item.any():
        raise ValueError(f"history has no sales of these items from {as_date(counted.start)} on: give an earlier start")
    instance, firsts = terms.plan.instance, np.arange(0, n_days, 7)
    names, per_unit = np.array(instance.names, dtype=object), DAYS[instance.time_unit]

    def figures(runs: list[tuple[Ledger, int]]) -> Columns:
        return {
            "served": [float(1 - run.short_by_day[row].sum() / (by_item @ terms.weight)) for run, row in runs],
            "cost": [float(cost_of(run, terms)[row] * per_unit) for run, row in runs],
            "stock": [float(run.held_by_day[row].mean()) for run, row in runs],
        }

    policies: Columns = {"policy": list(ledgers), **figures([(run, 0) for run in ledgers.values()])}
    choices: Columns = {
        "order_days": ["any", "fixed"] if any_day else ["fixed", "any"],
        **figures([(own, 0), (own, 1)]),
    }
    order = np.lexsort((-by_item, -own.short_by_item[0]))
    item_costs = own.held_by_item[0] * terms.holding_cost + own.lines_by_item[0] * terms.minor_cost
    items: Columns = {
        "item": names[order].tolist(),
        "demand": by_item[order].tolist(),
        "short": own.short_by_item[0, order].tolist(),
        "cost": (item_costs[order] / n_days * per_unit).tolist(),
    }
    by_day = np.array([(units.sum(), units @ terms.weight) for units in map(demand.on, counted)])
    by_week, weighted_by_week = np.add.reduceat(by_day, firsts).T
    weeks: Columns = {"week": [as_date(day) for day in counted[::7]], "demand": by_week.tolist()}
    for name, run in ledgers.items():
        items[column_of(name, "served")] = _served(run.short_by_item[0, order], by_item[order])
        items[column_of(name, "stock")] = (run.held_by_item[0, order] / n_days).tolist()
        weeks[column_of(name, "served")] = _served(np.add.reduceat(run.short_by_day[0], firsts), weighted_by_week)
        held = np.add.reduceat(run.held_by_day[0], firsts) / np.diff(firsts, append=n_days)
        weeks[column_of(name, "stock")] = held.tolist()
    days = np.repeat(terms.start + np.arange(len(orders)), [len(lines) for lines, _ in orders])
    ordered, quantities = (np.concatenate(part) for part in zip(*orders, strict=True))
    log: Columns = {
        "date": as_dates(days),
        "item": names[ordered].tolist(),
        "quantity": units_of(quantities),
    }
    start, counted_from, end = map(as_date, (terms.start, counted.start, counted[-1]))
    return Backtest(promised, start, counted_from, end, terms.plan, policies, weeks, log, items, n_left_out, choices)
