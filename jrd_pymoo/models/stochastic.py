"""The stochastic model of Wang, Qu, Liu and Dun (2013): its data and its formulas."""

from collections.abc import Sized
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ..basics import checks
from ..basics.arrays import Floats, Ints
from ..basics.text import listed, shorten
from ..basics.units import unit_name
from .instance import Instance
from .routing.router import Router

MAX_ITEMS = 200_000
MAX_SUPPLIERS = 500
Z_MAX = 3.0


class StochasticInstance(Instance):
    """A warehouse with normal demand that collects its orders from suppliers.

    Per-item fields take a sequence, or one number for all items.

    Parameters
    ----------
    demand, demand_std
        The mean D and the standard deviation sigma of demand over one time unit.
    minor_cost
        s, paid for each item in an order.
    holding_cost
        h, per unit and time unit.
    major_cost
        S, paid in every basic period.
    lead_time
        L, in the time unit.
    supplier
        Each item's supplier: a position counted from 0, or one of `supplier_names`.
    stopover_cost
        Paid at each visit to a supplier.
    distances
        A square matrix, from row to column, with the warehouse first. It may be asymmetric.
    cost_per_distance
        Needed with `distances`.
    names, supplier_names
        The items' and the suppliers' names.
    coordinates
        An (x, y) for the warehouse and each supplier. They only serve to draw the map.
    time_unit
        What the rates refer to. Only calendars and whole-day cycles depend on it.

    Examples
    --------
    >>> StochasticInstance(demand=[600, 900], demand_std=30, minor_cost=20, holding_cost=5, major_cost=100)
    <StochasticInstance of 2 items>
    """

    _fields = (
        *("names", "demand", "demand_std", "minor_cost", "holding_cost", "lead_time", "supplier"),
        *("supplier_names", "stopover_cost", "distances", "coordinates"),
        *("major_cost", "cost_per_distance", "time_unit"),
    )
    demand_std: Floats
    lead_time: Floats
    supplier: Ints
    supplier_names: tuple[str, ...]
    stopover_cost: Floats
    distances: Floats | None
    coordinates: Floats | None
    major_cost: float
    cost_per_distance: float

    def __init__(
        self,
        *,
        demand: ArrayLike,
        demand_std: ArrayLike,
        minor_cost: ArrayLike,
        holding_cost: ArrayLike,
        major_cost: float,
        lead_time: ArrayLike = 0,
        supplier: ArrayLike = 0,
        stopover_cost: ArrayLike = 0,
        distances: ArrayLike | None = None,
        cost_per_distance: float | None = None,
        names: Any = None,
        supplier_names: Any = None,
        coordinates: ArrayLike | None = None,
        time_unit: str = "year",
    ) -> None:
        given = {
            "demand": demand,
            "demand_std": demand_std,
            "minor_cost": minor_cost,
            "holding_cost": holding_cost,
            "lead_time": lead_time,
        }
        size = checks.common_length({**given, "supplier": supplier, "names": names}, "item", MAX_ITEMS)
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
        if not least_order_cost(self) + self.major_cost:
            raise ValueError("major_cost and every minor_cost are 0, so no cycle is best: give an ordering cost")

    @cached_property
    def _router(self) -> Router:
        return make_router(self)


def make_router(instance: StochasticInstance, **options: Any) -> Router:
    return Router(instance.supplier, instance.distances, instance.stopover_cost, instance.cost_per_distance, **options)


def least_order_cost(instance: StochasticInstance) -> float:
    """No more than it costs, beside the major cost, to order every item once in any number of trips."""
    router = instance._router
    there_and_back = router.distances[0, 1:].min() + router.distances[1:, 0].min()
    trip = router.stopover_cost.sum() + instance.cost_per_distance * there_and_back
    return float(instance.minor_cost.sum() + trip)


def _count_suppliers(supplier: Any, stopover_cost: Any, supplier_names: Any, distances: Any) -> int:
    if np.iterable(stopover_cost) or supplier_names is not None:
        fields = {"stopover_cost": stopover_cost, "supplier_names": supplier_names}
        routed = distances is not None or np.any(stopover_cost)
        return checks.common_length(fields, "supplier", MAX_SUPPLIERS if routed else MAX_ITEMS)
    if isinstance(distances, Sized) and getattr(distances, "ndim", None) != 0:
        return checks.whole("the number of suppliers in distances", len(distances) - 1, 1, MAX_SUPPLIERS)
    positions = [p for p in np.ravel(supplier).tolist() if isinstance(p, Real) and 0 <= float(p) < MAX_SUPPLIERS]
    return int(max(map(float, positions), default=0)) + 1


def _positions(supplier: Any, items: tuple[str, ...], suppliers: tuple[str, ...]) -> Ints:
    known: dict[Any, int] = {key: i for i, name in enumerate(suppliers) for key in (name, i)}
    given = np.broadcast_to(np.array(supplier, dtype=object).ravel(), len(items)).tolist()
    for index, key in enumerate(given):
        if not isinstance(key, str | Real) or key not in known:
            raise ValueError(
                f"{checks.place('supplier', index, items)} is {shorten(repr(key))}, an unknown supplier: "
                f"give a position from 0 to {len(suppliers) - 1} or one of supplier_names ({listed(suppliers)})"
            )
    return np.array([known[key] for key in given])


def _matrix(field: str, value: Any, shape: tuple[int, int]) -> Floats:
    cure = f"give {shape[0]} rows of {shape[1]} numbers: the warehouse first, then each supplier"
    try:
        matrix = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{field} has uneven rows or holds text: {cure}") from None
    if matrix.shape != shape:
        raise ValueError(f"{field} has shape {matrix.shape}: {cure}")
    return matrix


def _distance_matrix(distances: Any, suppliers: tuple[str, ...]) -> Floats:
    places = ("warehouse", *suppliers)
    matrix = _matrix("distances", distances, (len(places),) * 2)
    for index in checks.suspect(matrix)[:1]:
        row, column = divmod(int(index), len(places))
        where = f"distances[{row}, {column}] ('{shorten(places[row])}' to '{shorten(places[column])}')"
        checks.number(where, float(matrix[row, column]))
    np.fill_diagonal(matrix, 0)
    return matrix


def _points(coordinates: Any, n_suppliers: int) -> Floats:
    points = _matrix("coordinates", coordinates, (n_suppliers + 1, 2))
    for row in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1]:
        raise ValueError(f"coordinates[{row}] is {points[row].tolist()}: give finite numbers")
    return points


def normal_loss(z: Any) -> Any:
    """pdf(z) - z (1 - cdf(z)): the mean excess of a standard normal variable over z."""
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z)


def spread(instance: StochasticInstance, interval: Any) -> Floats:
    """w = sigma sqrt(t + L): the deviation of demand over an order interval t and the lead time."""
    return instance.demand_std * np.sqrt(interval + instance.lead_time)


def best_safety_factor(holding_per_order: Any, price: Any, z_max: float) -> Floats:
    """The z in [0, z_max] that solves 1 - cdf(z) = h t / p, where `holding_per_order` is h t."""
    risk = holding_per_order / np.maximum(price, 2 * holding_per_order)
    return np.minimum(np.abs(ndtri(risk)), z_max)


def item_costs(instance: StochasticInstance, interval: Any, z: Any) -> dict[str, Floats]:
    """Each item's own costs per time unit when it is ordered every `interval`."""
    return {
        "minor ordering": instance.minor_cost / interval,
        "cycle stock": instance.holding_cost * instance.demand / 2 * interval,
        "safety stock": instance.holding_cost * z * spread(instance, interval),
    }


def item_shortages(instance: StochasticInstance, interval: Any, z: Any) -> Floats:
    """Each item's units short per time unit."""
    return spread(instance, interval) * normal_loss(z) / interval


def objectives(instance: StochasticInstance, k: Any, z: Any, cycle_time: Any, route: Any) -> tuple[Any, Any]:
    """Cost and shortage of one plan or of a population. `route` is the mean trip cost per basic period."""
    interval = k * np.asarray(cycle_time)[..., None]
    own = sum(part.sum(axis=-1) for part in item_costs(instance, interval, z).values())
    return own + (instance.major_cost + route) / cycle_time, item_shortages(instance, interval, z).sum(axis=-1)
