"""What is said of each line: why it is ordered, and why it deserves a second look."""

import numpy as np

from ..basics.arrays import Bools, Floats
from ..demand.learning.ceiling import YEAR
from ..demand.learning.learner import Learner
from .decision import Decision
from .quantities import DUST
from .supply import Supply
from .terms import Terms

# For each wording, the items of which it holds.
Remarks = dict[str, Bools]
# A silence of so many days is remarked on, and so is waste of this share of a line.
_SILENT_DAYS, _WASTED_SHARE = 91, 0.1


def worded(remarks: Remarks, items: list[int]) -> list[str]:
    return [", ".join(text for text, holds in remarks.items() if holds[item]) for item in items]


def reasons(
    terms: Terms, decision: Decision, supply: Supply, is_urgent: Bools, in_turn: Bools, by_forecast: bool
) -> Remarks:
    quantity, needed, wanted = decision.quantity[0], decision.needed[0], decision.usable.wanted[0]
    sizes, is_on_demand = terms.quantities, np.broadcast_to(decision.exposure.outlook.ceiling == 0, len(needed))
    is_raised = (needed > 0) & (needed - wanted >= 1)
    at_least = (needed == sizes.least) & (sizes.least > sizes.pack_size)
    is_cut = (needed > 0) & (wanted - needed >= 1)
    is_held_up = (supply.by(decision.exposure.arrival) < supply.position)[0]
    return {
        "running out": is_urgent,
        "low" if by_forecast else "due": (needed > 0) & ~is_on_demand,
        "for customers who wait": (needed > 0) & is_on_demand,
        "until an open order comes": (needed > 0) & is_held_up & (decision.usable.position < supply.position)[0],
        "out of turn": ~in_turn[terms.supplier],
        "least quantity": is_raised & at_least,
        "whole packs": is_raised & ~at_least,
        "greatest quantity": is_cut & (needed == sizes.most),
        "shelf life": is_cut & (needed < sizes.most) & np.isfinite(terms.shelf_days),
        "ceiling": (needed > 0) & (decision.levels.level[0] >= decision.exposure.outlook.ceiling) & ~is_on_demand,
        "top-up": decision.untrimmed[0] > decision.at_breaks.quantity[0],
        "trimmed to the order value": decision.trimmed[0] < decision.untrimmed[0],
        "trimmed to save a vehicle": quantity < decision.at_free_freight.quantity[0],
        "fills a vehicle": quantity > decision.at_free_freight.quantity[0],
    }


def savings(terms: Terms, decision: Decision) -> dict[str, Floats]:
    """By kind of bargain, what each line saves. One that a later step has undone saves nothing."""
    quantity, rounded = decision.quantity, decision.at_breaks
    is_free = terms.freight(quantity)[0, terms.supplier] == 0
    return {
        "rounded up to a price break": (rounded.saving * (quantity >= rounded.quantity))[0],
        "top-up for free freight": decision.at_free_freight.saving[0] * is_free,
    }


def with_savings(texts: list[str], saved: dict[str, Floats], items: list[int]) -> list[str]:
    def in_words(item: int) -> list[str]:
        return [f"{kind} (saves {money[item]:,.2f})" for kind, money in saved.items() if money[item] > 0]

    return [", ".join(filter(None, [text, *in_words(item)])) for text, item in zip(texts, items, strict=True)]


def broken_limits(terms: Terms, quantity: Floats) -> Remarks:
    sizes, packs = terms.quantities, quantity / terms.quantities.pack_size
    return {
        "not in whole packs": np.abs(packs - np.rint(packs)) > DUST,
        "under the least quantity": (quantity > 0) & (quantity < terms.plan.instance.min_order_quantity - DUST),
        "over the greatest quantity": quantity > sizes.most + DUST,
    }


def doubts_of_stock(
    terms: Terms, decision: Decision, quantity: Floats, stock: Floats, days_of_cover: Floats
) -> Remarks:
    """`stock` is the position with today's order."""
    exposure = decision.exposure
    ceiling, unsold = exposure.outlook.ceiling, decision.usable.position[0] + quantity - exposure.until_expiry
    return {
        "over a year's stock": days_of_cover > YEAR + terms.lead_days,
        "past the ceiling": (stock > ceiling + 1) & (ceiling > 0),
        "some may expire": np.isfinite(terms.shelf_days) & (unsold > _WASTED_SHARE * quantity),
    }


def doubts_of_demand(learner: Learner) -> Remarks:
    lumps, (first, end) = learner.forecaster.lumps, learner.forecaster.period
    return {
        "no sales to go by": ~learner.outlook.is_known,
        "rests on one large sale": lumps.rests_on_one,
        "no sale for three months": lumps.silence * (end - first) >= _SILENT_DAYS,
        "a burst of sales": learner.forecaster.bursts.is_on,
    }
