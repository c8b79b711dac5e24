"""Why an item gets the quantity that it does, in sentences."""

import numpy as np

from ...basics.arrays import Floats
from ...basics.text import amount
from ...basics.workdays import Workdays
from ...demand.timeline import as_date
from ..proposal import Proposal
from ..quantities import DUST
from ..terms import EitherPlan, Terms

# What each reason of a line says beyond the rule itself.
_REASONS = {
    "until an open order comes": "An open order comes too late, so this bridges the gap.",
    "out of turn": "It is not this supplier's order day, but a call is worth its cost.",
    "least quantity": "It is raised to the least quantity, {least}.",
    "whole packs": "It is rounded up to whole packs of {pack}.",
    "greatest quantity": "It is cut to the greatest quantity.",
    "shelf life": "It is cut to what will sell within its shelf life.",
    "ceiling": "It stops at the ceiling on this item's stock.",
    "top-up": "It tops the order up to the supplier's minimum.",
    "trimmed to the order value": "It is trimmed to keep the day's orders within their limit.",
    "trimmed to save a vehicle": "It is trimmed to save a nearly empty vehicle.",
    "fills a vehicle": "It is raised to fill a vehicle.",
}
# From this many units on, a fraction says nothing.
_MANY_UNITS = 10


def _units(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= _MANY_UNITS else f"{round(value, 1) + 0:g}"


def _day(day: int) -> str:
    return f"{(own := as_date(day)).day} {own:%b}"


def _why_not(proposal: Proposal, item: int) -> str:
    terms, decision, supplier = proposal.terms, proposal.decision, proposal.terms.supplier[item]
    stock, point = _units(proposal.position[item]), decision.levels.reorder_point[0, item]
    turn = _day(terms.turns(proposal.day)[1][supplier])
    if proposal.day < terms.start:
        return f"the plan begins on {_day(terms.start)}"
    if decision.needed[0, item] > 0:
        return "the order is under its supplier's minimum" if decision.waits[0, supplier] else "a limit puts it off"
    if np.broadcast_to(decision.exposure.outlook.ceiling, terms.rate.shape)[item] == 0:
        return "it is not kept in stock, and no customer waits for it"
    if not proposal.basis.by_forecast:
        is_due, following = terms.items_due(proposal.day)
        return f"its {stock} reach the plan's level" if is_due[item] else f"it is next due on {_day(following[item])}"
    if decision.usable.position[0, item] >= point:
        return f"the {stock} in stock and on order are not under its reorder point of {_units(point)}"
    if terms.turns(proposal.day)[0][supplier] or proposal.basis.any_day:
        return f"its {stock} are under the reorder point of {_units(point)} by too little to be worth an order today"
    return f"it costs less to wait for its supplier's next order day, {turn}"


def _why(proposal: Proposal, item: int) -> str:
    levels, stock = proposal.decision.levels, f"the {_units(proposal.position[item])} in stock and on order"
    point, level = levels.reorder_point[0, item], _units(np.ceil(levels.level[0, item]))
    if proposal.reasons["for customers who wait"][item]:
        return "customers wait for it"
    if not proposal.decision.needed[0, item]:
        return "it will be needed soon, and improves this supplier's order"
    if not proposal.basis.by_forecast:
        return f"it is due, and {stock} are brought up to the plan's level of {level}"
    if proposal.position[item] < point:
        return f"{stock} are under its reorder point of {_units(point)}, and are brought up to {level}"
    return f"{stock} will not all be there in time to keep its level of {level}"


def plan_in_words(plan: EitherPlan) -> str:
    days = Terms(plan, 0, Workdays(None)).review_days
    least, most = (f"{round(each, 1):g}" for each in (days.min(), days.max()))
    rhythm = f"every {least} days" if least == most else f"from each supplier every {least} to {most} days"
    return f"This plan orders {rhythm}, and costs {amount(plan.cost)} a {plan.instance.time_unit}."


def stock_in_words(proposal: Proposal, item: int, on_hand: float, on_order: float, owed: float) -> str:
    terms = proposal.terms
    on_hand, owed = max(on_hand, 0), owed - min(on_hand, 0)
    parts = [f"{on_hand:,.10g} on hand", *[f"{on_order:,.10g} on order"] * bool(on_order)]
    if (due := proposal.dated.due[proposal.dated.item == item]).size:
        parts[-1] += f" ({'the first ' * (due.size > 1)}due {_day(due.min())})"
    parts += [f"{owed:,.10g} owed"] * bool(owed)
    parts += [f"{amount(terms.unit_price[item])} each"] * bool(terms.unit_price[item])
    parts += [f"in packs of {terms.quantities.pack_size[item]:,.10g}"] * bool(terms.quantities.pack_size[item] != 1)
    parts += [f"from {terms.supplier_names[terms.supplier[item]]}"] * (terms.n_suppliers > 1)
    return ", ".join(parts)


def explanation(proposal: Proposal, quantity: Floats, item: int) -> list[str]:
    """The first sentence is the reason."""
    exposure, sizes, proposed = proposal.decision.exposure, proposal.terms.quantities, proposal.proposed[item]
    if proposed:
        sentences = [f"Proposed: {proposed:,.10g}, because {_why(proposal, item)}."]
        figures = {"least": f"{sizes.least[item]:,.10g}", "pack": f"{sizes.pack_size[item]:,.10g}"}
        sentences += [text.format(**figures) for reason, text in _REASONS.items() if proposal.reasons[reason][item]]
        sentences += [
            f"{kind.capitalize()}, which saves {amount(saved[item])}."
            for kind, saved in proposal.savings.items()
            if saved[item] > 0
        ]
    else:
        sentences = [f"None is proposed, because {_why_not(proposal, item)}."]
    if quantity[item] != proposed:
        sentences.append(f"You have set {quantity[item]:,.10g}.")
    arrival, selling = _day(exposure.arrival[item]), exposure.until_next[item]
    if proposal.is_urgent[item]:
        out = _day(proposal.day + int(proposal.days_left[item]))
        short = _units(np.ceil(proposal.units_short[item] - DUST))
        sentences.append(f"It runs out on {out} and may be {short} short before a new order arrives on {arrival}.")
    elif quantity[item]:
        sentences.append(f"It arrives on {arrival}.")
    safety = proposal.decision.levels.reorder_point[0, item] - selling
    kept = f", and {_units(safety)} are safety stock" * bool(safety >= 1 and proposal.basis.by_forecast)
    later = _day(exposure.next_arrival[item])
    return [*sentences, f"About {_units(selling)} should sell until a later order arrives on {later}{kept}."]
