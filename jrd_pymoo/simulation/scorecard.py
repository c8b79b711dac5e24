"""What a backtest shows: promised against served, in total, by item and by week."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from ..basics.arrays import Columns, Floats, Ints
from ..basics.text import abridged, aligned, amount
from ..basics.units import DAYS
from ..demand.learning.ceiling import YEAR
from ..demand.timeline import Timeline, as_date, as_dates
from ..models.catalogue import described
from ..models.stochastic_plan import worst_served
from ..ordering.brief import Brief
from ..ordering.quantities import units_of
from ..ordering.terms import EitherPlan
from ..pickles import Fields, Portable
from .daily import Ledger, Replay
from .peers import MIN_MAX, SMOOTHING

ORDERS, FIXED, OWN = "proposed orders", "fixed plan", "your policy"
_PEERS = {MIN_MAX: "a min/max rule", SMOOTHING: "exponential smoothing with a safety stock"}
_SAME_SERVICE = 5e-4
_MAIN_FIGURES = ("served", "cost", "stock")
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
        The demand of each week from `counted_from` to `end`, and the fill rate and stock of all that is compared.
    orders
        Every line that was proposed.
    order_days
        The same figures as in `policies` for the proposed orders, and for the other choice of order days.
    comparison
        The policies, and the usual rules at the service of the proposed orders, with more figures: the fill rate by
        units and by value, the stock's value, its excess at the end, the waste, and the missed discounts and the
        freight that the cost includes. Values need every item's price.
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
    comparison: Columns = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def _restore(self, fields: Fields) -> None:
        super()._restore({"order_days": {}, "comparison": fields["policies"], "notes": ()} | fields)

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

    def _by_units_and_value(self) -> str:
        if "served_by_value" not in self.comparison:
            return ""
        by_units, by_value = (self.comparison[f"served_by_{measure}"][0] for measure in ("units", "value"))
        return f" That is {by_units:.2%} of the units and {by_value:.2%} of their value."

    def _against_peers(self) -> list[str]:
        texts, rows = [], zip(*(self.comparison[name] for name in ("policy", "served", "cost")), strict=True)
        for name, served, cost in (np.array(row, dtype=object) for row in rows if row[0] in _PEERS):
            change = cost / max(self.cost, _TINY) - 1
            service = (
                "For the same service"
                if abs(served - self.served) < _SAME_SERVICE
                else f"For {served:.2%}, the nearest that it comes"
            )
            texts.append(f"{service}, {_PEERS[name]} costs {abs(change):.0%} {'more' if change >= 0 else 'less'}.")
        return texts

    def headline(self) -> list[str]:
        verdict = (
            "That falls short. See in which weeks and items the shortage lies: for a season or a launch that the past "
            "did not show, give your own forecasts; otherwise ask for a higher fill rate, and backtest again."
        )
        left_out = f" {self._n_left_out:,} of the items had not sold by then, and are left out."
        return [
            f"Promised {100 * self.promised:.4g}%; the proposed orders served {self.served:.2%}."
            + self._by_units_and_value(),
            *[verdict] * self.falls_short,
            *self._against_peers(),
            *self._worst_served(),
            *self._cost_of_fixed_days(),
            f"Planned on the sales before {self.start}, and counted from {self.counted_from} to {self.end}."
            + left_out * bool(self._n_left_out),
            *self.notes,
        ]

    def summary(self, max_items: int = 10) -> str:
        compared = comparison_shown(self)
        items = abridged(as_percentages(self._items), "items", max_items)
        return "\n\n".join(
            ["\n".join(self.headline()), aligned([list(compared), *zip(*compared.values(), strict=True)]), items]
        )

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"<Backtest: promised {self.promised:.2%}, served {self.served:.2%}, cost {amount(self.cost)}>"


def as_percentages(table: Columns, digits: int = 1) -> Columns:
    return {
        name: ["-" if cell is None else f"{cell:.{digits}%}" for cell in column] if "served" in name else column
        for name, column in table.items()
    }


def comparison_shown(result: Backtest) -> Columns:
    """Under its titles, without a column that says the same as an earlier one."""
    titles = {
        "policy": "",
        "served_by_units": "by units",
        "served_by_value": "by value",
        "cost": f"cost a {result.plan.instance.time_unit}",
        "missed_discounts": "missed discounts in the cost",
        "freight": "freight in the cost",
        "stock": "units in stock",
        "stock_value": "their value",
        "excess": "excess units at the end",
        "excess_value": "excess value at the end",
        "waste": f"units wasted a {result.plan.instance.time_unit}",
    }
    table = as_percentages(result.comparison, digits=2)
    repeated = [name for name in table if name.startswith("served_") and table[name] == table["served"]]
    repeated += ["excess"] * ("excess_value" in table)
    return {titles.get(name, name): column for name, column in table.items() if name not in repeated}


def column_of(policy: str, measure: str) -> str:
    return measure if policy == ORDERS else f"{policy.replace(' ', '_').replace('/', '_')}_{measure}"


def _served(short: Floats, demanded: Floats) -> list[float | None]:
    pairs = zip(short.tolist(), demanded.tolist(), strict=True)
    return [max(1 - missed / units, 0) if units > 0 else None for missed, units in pairs]


def _comparison(replay: Replay, ledger: Ledger) -> Columns:
    """For each row. Stock is in excess where it lasts for over a year at the last year's rate."""
    terms, sales, demanded, n_days = replay.terms, replay.demand, replay.demanded, len(replay.counted)
    price, per_unit, end = terms.unit_price, DAYS[terms.plan.instance.time_unit], replay.counted.stop
    selling_days = np.minimum(end - sales.edges[(sales.units > 0).argmax(axis=0)], YEAR)
    excess = np.maximum(ledger.last_stock - np.maximum(sales.between(end - YEAR, end), 0) * YEAR / selling_days, 0)
    figures = {"served": replay.served(ledger), "served_by_units": 1 - ledger.short_by_item.sum(1) / demanded.sum()}
    if price.all():
        figures["served_by_value"] = 1 - ledger.short_by_item @ price / (demanded @ price)
    figures |= {"cost": replay.cost(ledger) * per_unit, "stock": ledger.held_by_day.mean(axis=1)}
    figures |= {"stock_value": ledger.held_by_item @ price / n_days} if price.all() else {}
    figures |= {"excess": excess.sum(axis=1)} | ({"excess_value": excess @ price} if price.all() else {})
    figures |= {"waste": ledger.expired_by_item.sum(axis=1) / n_days * per_unit} if terms.perishes else {}
    if terms.tiers.has_breaks:
        figures["missed_discounts"] = ledger.missed_by_item.sum(axis=1) / n_days * per_unit
    figures |= {"freight": ledger.freight / n_days * per_unit} if terms.has_freight else {}
    return {name: values.tolist() for name, values in figures.items()}


def scorecard(
    replay: Replay,
    brief: Brief,
    ledgers: dict[str, Ledger],
    peers: dict[str, Ledger],
    orders: list[tuple[Ints, Floats]],
    n_left_out: int,
    notes: list[str],
) -> Backtest:
    """`orders` has the items and quantities of each day from the plan's start.

    The ledger of the proposed orders has a second row, for the other choice of order days.
    """
    (terms, sales, counted), by_item, own = replay, replay.demanded, ledgers[ORDERS]
    demand, n_days = Timeline(sales.edges, np.maximum(sales.units, 0)), len(counted)
    instance, firsts = terms.plan.instance, np.arange(0, n_days, 7)
    names, per_unit = np.array(instance.names, dtype=object), DAYS[instance.time_unit]
    figures = [_comparison(replay, run) for run in (ledgers | peers).values()]
    comparison: Columns = {"policy": [*ledgers, *peers]} | {
        name: [run[name][0] for run in figures] for name in figures[0]
    }
    policies = {name: comparison[name][: len(ledgers)] for name in ("policy", *_MAIN_FIGURES)}
    choices: Columns = {"order_days": ["any", "fixed"] if brief.any_day else ["fixed", "any"]}
    choices |= {name: figures[0][name] for name in _MAIN_FIGURES}
    order = np.lexsort((-by_item, -own.short_by_item[0]))
    item_costs = replay.item_costs(own)[0] + (own.lines_by_item[0] * terms.minor_cost + own.missed_by_item[0]) / n_days
    items: Columns = {
        "item": names[order].tolist(),
        "demand": by_item[order].tolist(),
        "short": own.short_by_item[0, order].tolist(),
        "cost": (item_costs[order] * per_unit).tolist(),
    }
    items |= {"waste": own.expired_by_item[0, order].tolist()} if terms.perishes else {}
    by_day = np.array([(units.sum(), units @ terms.weight) for units in map(demand.on, counted)])
    by_week, weighted_by_week = np.add.reduceat(by_day, firsts).T
    weeks: Columns = {"week": [as_date(day) for day in counted[::7]], "demand": by_week.tolist()}
    for name, run in ledgers.items():
        items[column_of(name, "served")] = _served(run.short_by_item[0, order], by_item[order])
        items[column_of(name, "stock")] = (run.held_by_item[0, order] / n_days).tolist()
    for name, run in (ledgers | peers).items():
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
    if terms.tiers.has_breaks:
        log["unit_price"] = terms.tiers.paid(quantities, ordered).tolist()
    items, log = described(items, instance.catalogue), described(log, instance.catalogue)
    start, counted_from, end = map(as_date, (terms.start, counted.start, counted[-1]))
    return Backtest(
        brief.fill_rate,
        start,
        counted_from,
        end,
        terms.plan,
        policies,
        weeks,
        log,
        items,
        n_left_out,
        choices,
        comparison,
        tuple(notes),
    )
