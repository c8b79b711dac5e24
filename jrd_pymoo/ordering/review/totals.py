"""What the orders come to, against the suppliers' minimums, free freight, the vehicles and the limit on value."""

from typing import NamedTuple

import numpy as np

from ...basics.arrays import Floats
from ...basics.text import amount, counted
from ...models.stochastic_plan import Trip
from ..calendar import vehicles_by_supplier
from ..proposal import Proposal
from ..quantities import DUST, units_of

# The loads of so many vehicles are listed.
_LISTED_VEHICLES = 6


class Total(NamedTuple):
    """`value` is None without prices. `remarks` and the limits that are `broken` are in words."""

    name: str
    lines: int
    units: float
    value: float | None
    remarks: list[str]
    broken: list[str]


def _terms_in_words(proposal: Proposal, supplier: int, value: float, freight: float) -> tuple[list[str], list[str]]:
    terms, remarks, broken = proposal.terms, list[str](), list[str]()
    least, free = terms.min_order_value[supplier], terms.supplier_terms.free_value[supplier]
    if 0 < value < terms.enough_value[supplier]:
        broken.append(f"{amount(least - value)} under its minimum of {amount(least)}")
    elif value and least:
        remarks.append(f"meets its minimum of {amount(least)}")
    elif proposal.decision.waits[0, supplier]:
        remarks.append(f"waits until it reaches its minimum of {amount(least)}")
    if freight:
        remarks.append(f"pays {amount(freight)} freight")
    if terms.supplier_terms.has_threshold[supplier] and (value or freight):
        reached = f"reaches the {amount(free)} for free freight"
        remarks.append(f"{amount(free - value)} more makes it free" if freight else reached)
    return remarks, broken


def _loads_in_words(trips: tuple[Trip, ...], capacity: float) -> str:
    loads = ", ".join(f"{min(trip.load / capacity, 1):.0%}" for trip in trips[-_LISTED_VEHICLES:])
    return f"{counted(len(trips), 'vehicle')}, {'the last ' * (len(trips) > _LISTED_VEHICLES)}{loads} full"


def totals(proposal: Proposal, quantity: Floats) -> tuple[Total, list[Total]]:
    """That of the day, and one for each supplier that has or had a line, waits, or has an item that is running out."""
    terms, trips = proposal.terms, proposal.trips(quantity)
    is_broken = np.logical_or.reduce(list(proposal.broken(quantity).values()))
    figures = [quantity > 0, quantity, terms.tiers.value(quantity), is_broken, proposal.proposed + proposal.is_urgent]
    lines, units, values, faulty, is_of_note = terms.by_supplier(np.array(figures))
    freight, capacity = terms.freight(quantity[None])[0], getattr(terms.plan.instance, "vehicle_capacity", None)
    vehicles, by_supplier = vehicles_by_supplier(trips), []
    for supplier in np.flatnonzero(lines + is_of_note + proposal.decision.waits[0]).tolist():
        remarks, broken = _terms_in_words(proposal, supplier, values[supplier], freight[supplier])
        if capacity and supplier in vehicles:
            own = tuple(trip for trip in trips if supplier in trip.suppliers)
            remarks.append("goes on " + _loads_in_words(own, capacity))
        if faulty[supplier]:
            broken.append(counted(int(faulty[supplier]), "line") + " outside its packs or quantities")
        value = round(float(values[supplier]), 2) if proposal.is_priced else None
        (own_units,) = units_of(units[[supplier]])
        by_supplier.append(
            Total(terms.supplier_names[supplier], int(lines[supplier]), own_units, value, remarks, broken)
        )
    whole, most = float(values.sum()), terms.quantities.max_value
    remarks = [f"{amount(freight.sum())} freight"] * bool(freight.any())
    remarks += [_loads_in_words(trips, capacity)] if trips and capacity else []
    broken = [f"{amount(whole - most)} over the limit of {amount(most)} on a day's orders"] * (whole > most + DUST)
    (all_units,) = units_of(units.sum(keepdims=True))
    value = round(whole, 2) if proposal.is_priced else None
    return Total("", int(lines.sum()), all_units, value, remarks, broken), by_supplier
