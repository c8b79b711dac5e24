"""The stochastic model of Wang, Qu, Liu and Dun (2013): its data and its formulas."""

from collections.abc import Sized
from functools import cache, cached_property
from numbers import Real
from typing import Self, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..basics import checks
from ..basics.arrays import ALL, Floats, Ints, Numbers, Selection
from ..basics.keywords import written_out
from ..basics.text import listed, shorten
from ..basics.units import unit_name
from .catalogue import Catalogue, checked_catalogue
from .fields import OF_STOCHASTIC_MODEL, UNSET, StochasticFields
from .instance import Instance, missed_discounts, states
from .routing import Fleet, MilkRun, Router, Routing
from .routing.geography import with_ways_round
from .supplier_terms import SupplierTerms

MAX_ITEMS = 200_000
# For one vehicle. Suppliers that deliver for themselves may be as many as the items.
MAX_SUPPLIERS = 500
Z_MAX = 3.0
# The inverse of the normal loss is tabulated up to this z, in so many chords.
_GREATEST_TABULATED_Z, _LOSS_CHORDS = 6.5, 32_768


class StochasticInstance(Instance):
    """A warehouse with normal demand, which collects its orders from suppliers or has them delivered.

    Per-item fields take a sequence, or one number for all items. docs/limits.md explains the optional ones.

    Parameters
    ----------
    demand, demand_std
        The mean D and the standard deviation sigma of demand over one time unit.
    minor_cost
        s, paid for each item in an order.
    holding_cost
        h, per unit and time unit.
    major_cost
        S, paid in every basic period. Leave it out if only the suppliers' own order costs are paid.
    lead_time
        L, in the time unit.
    supplier
        Each item's supplier: a position counted from 0, or one of `supplier_names`.
    stopover_cost
        Paid at each visit to a supplier; without `distances`, the cost of one order from it.
    distances
        A square matrix, from row to column, with the warehouse first. It may be asymmetric. `inf` marks a
        missing road, and is replaced by the shortest way round. Without distances, each supplier delivers.
    cost_per_distance
        Needed with `distances`.
    names, supplier_names
        The items' and the suppliers' names.
    coordinates
        An (x, y) for the warehouse and each supplier. They only serve to draw the map.
    time_unit
        What the rates refer to. Only calendars and whole-day cycles depend on it.
    stopped
        Items that have stopped selling, as an instance. Plans leave them out; orders take them up if they sell again.
    catalogue
        What only orders need, such as descriptions and suppliers' addresses. `read_instance` fills it in.

    Examples
    --------
    >>> StochasticInstance(demand=[600, 900], demand_std=30, minor_cost=20, holding_cost=5, major_cost=100)
    <StochasticInstance of 2 items>
    """

    _fields = (
        *("names", "demand", "demand_std", "minor_cost", "holding_cost", "lead_time", "supplier"),
        *("supplier_names", "stopover_cost", "distances", "coordinates"),
        *("major_cost", "cost_per_distance", "time_unit"),
        *(*OF_STOCHASTIC_MODEL, "stopped", "catalogue"),
    )
    demand_std: Floats
    lead_time: Floats
    supplier: Ints
    stopover_cost: Floats
    distances: Floats | None
    coordinates: Floats | None
    major_cost: float
    cost_per_distance: float
    shortage_weight: Floats
    min_fill_rate: Floats
    lead_time_std: Floats
    unit_size: Floats
    vehicle_capacity: float | None
    vehicle_cost: float
    freight_cost: Floats
    free_freight_value: Floats

    @written_out(UNSET)
    def __init__(
        self,
        *,
        demand: ArrayLike,
        demand_std: ArrayLike,
        minor_cost: ArrayLike,
        holding_cost: ArrayLike,
        major_cost: float = 0,
        lead_time: ArrayLike = 0,
        supplier: ArrayLike = 0,
        stopover_cost: ArrayLike = 0,
        distances: ArrayLike | None = None,
        cost_per_distance: float | None = None,
        names: checks.Names = None,
        supplier_names: checks.Names = None,
        coordinates: ArrayLike | None = None,
        time_unit: str = "year",
        stopped: Self | None = None,
        catalogue: Catalogue | None = None,
        **optional: Unpack[StochasticFields[ArrayLike | None]],
    ) -> None:
        given = {
            "demand": demand,
            "demand_std": demand_std,
            "minor_cost": minor_cost,
            "holding_cost": holding_cost,
            "lead_time": lead_time,
        }
        size = checks.common_length({**given, "supplier": supplier, "names": names}, "item", MAX_ITEMS)
        checks.in_one_order({**given, "names": names, "supplier": supplier, **optional})
        items = checks.labels("names", names, size, "item")
        n_suppliers = _count_suppliers(supplier, stopover_cost, supplier_names, distances)
        suppliers = checks.labels("supplier_names", supplier_names, n_suppliers, "supplier")
        if distances is not None and cost_per_distance is None:
            raise ValueError("cost_per_distance is missing: give the cost of one unit of distance")
        if distances is None and cost_per_distance:
            raise ValueError(f"cost_per_distance is {cost_per_distance} but distances is missing: give both")
        self._freeze(
            **{
                field: checks.column(field, value, items, positive=field in ("demand", "holding_cost"))
                for field, value in given.items()
            },
            names=items,
            supplier_names=suppliers,
            supplier=_positions(supplier, items, suppliers),
            stopover_cost=checks.column("stopover_cost", stopover_cost, suppliers),
            distances=None if distances is None else _distance_matrix(distances, suppliers),
            coordinates=None if coordinates is None else _points(coordinates, n_suppliers),
            major_cost=checks.number("major_cost", major_cost),
            cost_per_distance=checks.number("cost_per_distance", cost_per_distance or 0),
            time_unit=unit_name("time_unit", time_unit),
        )
        self._set_optional(optional)
        self._check_prices(self.supplier, terms_of(self).has_threshold[self.supplier])
        self._set_stopped(stopped)
        self._freeze(catalogue=checked_catalogue(catalogue))
        if not least_order_cost(self) + self.major_cost + self.freight_cost[self.supplier].sum():
            raise ValueError("major_cost and every minor_cost are 0, so no cycle is best: give an ordering cost")

    @cached_property
    def _routers(self) -> dict[Routing, Router]:
        return {}

    @cached_property
    def _fleets(self) -> dict[Router, Fleet]:
        return {}


def terms_of(instance: StochasticInstance) -> SupplierTerms:
    return SupplierTerms(instance.min_order_value, instance.freight_cost, instance.free_freight_value)


def has_terms(instance: StochasticInstance) -> bool:
    """Whether any supplier has a least order value or charges freight."""
    return states(instance, "min_order_value") or states(instance, "freight_cost")


def router_of(instance: StochasticInstance, routing: Routing | None = None) -> Router:
    """The router that all plans of an instance share, so that each tour is found once."""
    routing = routing or Routing()
    if routing not in instance._routers:
        supplier, stopover_cost, distances = instance.supplier, instance.stopover_cost, instance.distances
        by_supplier = instance.vehicle_capacity is not None or has_terms(instance)
        instance._routers[routing] = (
            Router(supplier, stopover_cost + instance.vehicle_cost, routing, by_supplier)
            if distances is None
            else MilkRun(supplier, stopover_cost, routing, distances, instance.cost_per_distance, instance.vehicle_cost)
        )
    return instance._routers[routing]


def fleet_of(instance: StochasticInstance, router: Router) -> Fleet | None:
    """None where vehicles have no capacity."""
    if instance.vehicle_capacity is not None and router not in instance._fleets:
        instance._fleets[router] = Fleet(router)
    return instance._fleets.get(router)


def in_vehicles(instance: StochasticInstance, quantities: Floats) -> Floats:
    """The share of a vehicle that each item's quantity takes; without a capacity, its size."""
    return quantities * instance.unit_size / (instance.vehicle_capacity or 1)


def least_order_cost(instance: StochasticInstance) -> float:
    """No more than it costs, beside the major cost, to order every item once in any number of trips."""
    router = router_of(instance)
    return float(instance.minor_cost.sum() + router.stopover_cost.sum() + router.least_driving_cost())


def _count_suppliers(
    supplier: ArrayLike, stopover_cost: ArrayLike, supplier_names: checks.Names, distances: ArrayLike | None
) -> int:
    most = MAX_ITEMS if distances is None else MAX_SUPPLIERS
    if np.iterable(stopover_cost) or supplier_names is not None:
        fields = {"stopover_cost": stopover_cost, "supplier_names": supplier_names}
        return checks.common_length(fields, "supplier", most)
    if isinstance(distances, Sized) and getattr(distances, "ndim", None) != 0:
        return checks.whole("the number of suppliers in distances", len(distances) - 1, 1, most)
    positions = [p for p in np.ravel(supplier).tolist() if isinstance(p, Real) and 0 <= float(p) < most]
    return int(max(map(float, positions), default=0)) + 1


def _positions(supplier: ArrayLike, items: tuple[str, ...], suppliers: tuple[str, ...]) -> Ints:
    known: dict[object, int] = {key: i for i, name in enumerate(suppliers) for key in (name, i)}
    given = np.broadcast_to(np.array(supplier, dtype=object).ravel(), len(items)).tolist()
    for index, key in enumerate(given):
        if not isinstance(key, str | Real) or key not in known:
            raise ValueError(
                f"{checks.place('supplier', index, items)} is {shorten(repr(key))}, an unknown supplier: "
                f"give a position from 0 to {len(suppliers) - 1} or one of supplier_names ({listed(suppliers)})"
            )
    return np.array([known[key] for key in given])


def _matrix(field: str, value: ArrayLike, shape: tuple[int, int]) -> Floats:
    cure = f"give {shape[0]} rows of {shape[1]} numbers: the warehouse first, then each supplier"
    try:
        matrix = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{field} has uneven rows or holds text: {cure}") from None
    if matrix.shape != shape:
        raise ValueError(f"{field} has shape {matrix.shape}: {cure}")
    return matrix


def _distance_matrix(distances: ArrayLike, suppliers: tuple[str, ...]) -> Floats:
    places = ("warehouse", *suppliers)
    matrix = _matrix("distances", distances, (len(places),) * 2)

    def entry(row: int, column: int) -> str:
        return f"distances[{row}, {column}] ('{shorten(places[row])}' to '{shorten(places[column])}')"

    for index in checks.suspect(np.where(matrix == np.inf, 0, matrix))[:1]:
        checks.number(entry(*divmod(int(index), len(places))), float(matrix.flat[index]))
    np.fill_diagonal(matrix, 0)
    matrix = with_ways_round(matrix)
    for row, column in np.argwhere(np.isinf(matrix))[:1]:
        raise ValueError(f"{entry(row, column)} is inf, and no other roads lead there: give a distance")
    return matrix


def _points(coordinates: ArrayLike, n_suppliers: int) -> Floats:
    points = _matrix("coordinates", coordinates, (n_suppliers + 1, 2))
    for row in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1]:
        raise ValueError(f"coordinates[{row}] is {points[row].tolist()}: give finite numbers")
    return points


def normal_loss(z: Numbers) -> Floats:
    """pdf(z) - z (1 - cdf(z)): the mean excess of a standard normal variable over z."""
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z)


def spread(instance: StochasticInstance, interval: Numbers, items: Selection = ALL) -> Floats:
    """w = sqrt(sigma^2 (t + L) + D^2 sigma_L^2): the deviation of demand over an interval t and the lead time."""
    own = instance.demand_std[items] * np.sqrt(interval + instance.lead_time[items])
    if not states(instance, "lead_time_std"):
        return own
    return np.sqrt(own**2 + (instance.demand[items] * instance.lead_time_std[items]) ** 2)


def spread_elasticity(instance: StochasticInstance, interval: Floats, items: Selection = ALL) -> Floats:
    """d log w / d log t."""
    if not states(instance, "lead_time_std"):
        return interval / (2 * (interval + instance.lead_time[items]))
    return interval * instance.demand_std[items] ** 2 / np.maximum(2 * spread(instance, interval, items) ** 2, 1e-200)


def is_uncertain(instance: StochasticInstance) -> bool:
    """Whether anything can run short."""
    return bool(instance.demand_std.any()) or states(instance, "lead_time_std")


def best_safety_factor(holding_per_order: Numbers, price: Numbers, z_max: float) -> Floats:
    """The z in [0, z_max] that solves 1 - cdf(z) = h t / p, where `holding_per_order` is h t."""
    risk = holding_per_order / np.maximum(price, 2 * holding_per_order)
    return np.minimum(np.abs(ndtri(risk)), z_max)


def implied_price(holding_per_order: Floats, z: Floats) -> Floats:
    """The price p for which z is best."""
    return holding_per_order / np.maximum(ndtr(-z), checks.SMALLEST)


def item_costs(
    instance: StochasticInstance, interval: Numbers, z: Numbers, items: Selection = ALL
) -> tuple[Floats, Floats, Floats]:
    """Each item's minor ordering, cycle stock and safety stock costs per time unit when it is ordered every `interval`.

    A negative safety stock saves no more than the cycle stock costs, since stock on hand is never below zero.
    """
    holding_cost, cycle_stock = instance.holding_cost[items], instance.demand[items] * interval / 2
    safety_stock = np.maximum(z * spread(instance, interval, items), -cycle_stock)
    return instance.minor_cost[items] / interval, holding_cost * cycle_stock, holding_cost * safety_stock


def item_shortages(instance: StochasticInstance, interval: Numbers, z: Numbers, items: Selection = ALL) -> Floats:
    """Each item's units short per time unit."""
    return spread(instance, interval, items) * normal_loss(z) / interval


def weighted(instance: StochasticInstance, values: Numbers, items: Selection = ALL) -> Floats:
    """Values for each item, times what a unit short of it counts for."""
    return values * instance.shortage_weight[items] if states(instance, "shortage_weight") else np.asarray(values)


def shortage_unit(instance: Instance) -> str:
    return "weighted " * states(instance, "shortage_weight") + f"units a {instance.time_unit}"


def allowed_shortage(instance: StochasticInstance, items: Selection = ALL) -> Floats:
    """The units short per time unit that each item's least fill rate allows; infinite where it has none."""
    floor = instance.min_fill_rate[items]
    return np.where(floor > 0, (1 - floor) * instance.demand[items], np.inf)


@cache
def _loss_chords() -> tuple[Floats, Floats, Floats]:
    """Losses evenly spaced on a logarithmic scale, up to that of z = 0; and the z and the slope from each on."""
    fine = np.linspace(_GREATEST_TABULATED_Z, 0, 16 * _LOSS_CHORDS)
    losses = np.geomspace(normal_loss(fine[0]), normal_loss(0.0), _LOSS_CHORDS + 1)
    z = np.interp(losses, normal_loss(fine), fine)
    return losses, z, np.append(np.diff(z) / np.diff(losses), 0)


def least_safety_factor(
    instance: StochasticInstance, interval: Numbers, items: Selection = ALL
) -> tuple[Floats, Floats]:
    """The z from 0 on that gives each item its least fill rate, and what a unit less of loss adds to it.

    Both are read along chords of a convex curve, so z errs a hair high.
    """
    losses, z, slopes = _loss_chords()
    loss = allowed_shortage(instance, items) * interval / np.maximum(spread(instance, interval, items), 1e-200)
    loss = np.minimum(np.maximum(loss, losses[0]), 2 * losses[-1])
    node = np.minimum((np.log(loss / losses[0]) / np.log(losses[1] / losses[0])).astype(np.intp), _LOSS_CHORDS)
    slope = slopes[node]
    return z[node] + slope * (loss - losses[node]), -slope


def interval_for_floor(instance: StochasticInstance, z: float) -> Floats:
    """The shortest interval at which this z gives each item its least fill rate: w loss(z) / t falls with t."""
    ratio = (normal_loss(z) / allowed_shortage(instance)) ** 2
    half = ratio * instance.demand_std**2 / 2
    return half + np.sqrt(half**2 + ratio * spread(instance, 0.0) ** 2)


def objectives(
    instance: StochasticInstance, k: Ints, z: Numbers, cycle_time: Numbers, route: Numbers
) -> tuple[Floats, Floats]:
    """Cost and shortage of one plan or of a population. `route` is a period's mean cost of trips and freight."""
    interval = k * np.asarray(cycle_time)[..., None]
    minor, cycle, safety = (part.sum(axis=-1) for part in item_costs(instance, interval, z))
    shortage = weighted(instance, item_shortages(instance, interval, z)).sum(axis=-1)
    cost = minor + cycle + safety + (instance.major_cost + route) / cycle_time
    if states(instance, "price_breaks"):
        cost = cost + missed_discounts(instance, interval).sum(axis=-1)
    return cost, shortage
