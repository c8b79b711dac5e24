"""A row for each item, whether or not it is ordered, with what needs a look first."""

import numpy as np

from ...basics.arrays import Bools, Columns, Floats, Ints
from ...demand.timeline import as_dates
from ..lines import Remarks, worded
from ..paperwork import if_priced
from ..proposal import Proposal
from ..quantities import units_of


def _doubts(proposal: Proposal, quantity: Floats, days_of_cover: Floats) -> tuple[Remarks, Bools]:
    """Those of the lines that are ordered, and which have any."""
    doubts = {text: holds & (quantity > 0) for text, holds in proposal.doubts(quantity, days_of_cover).items()}
    return doubts, np.logical_or.reduce(list(doubts.values()))


def flagged(proposal: Proposal, quantity: Floats) -> Bools:
    return _doubts(proposal, quantity, proposal.days_of_cover(quantity))[1]


def doubts_of(proposal: Proposal, quantity: Floats, item: int) -> str:
    return worded(_doubts(proposal, quantity, proposal.days_of_cover(quantity))[0], [item])[0]


def _stakes(proposal: Proposal, quantity: Floats, is_flagged: Bools) -> Floats:
    """The worth of what goes unserved before an order can arrive, or of a flagged line, whichever is more."""
    units = np.maximum(proposal.units_short, quantity * is_flagged)
    return units * proposal.terms.unit_value


def by_urgency(proposal: Proposal, quantity: Floats) -> Ints:
    """What is running out or flagged, by the money at stake. Then the other lines by their worth, and then the rest."""
    is_flagged = flagged(proposal, quantity)
    needs_look = is_flagged | proposal.is_urgent
    return np.lexsort((-quantity * proposal.terms.unit_value, -_stakes(proposal, quantity, is_flagged), ~needs_look))


def item_rows(proposal: Proposal, quantity: Floats, items: Ints) -> Columns:
    terms, rows, days_of_cover = proposal.terms, items.tolist(), proposal.days_of_cover(quantity)
    names = [terms.plan.instance.names[item] for item in rows]
    descriptions = terms.plan.instance.catalogue.get("description", {})
    (doubts, is_flagged), is_urgent = _doubts(proposal, quantity, days_of_cover), proposal.is_urgent[items]
    runs_out = as_dates(proposal.day + np.where(is_urgent, proposal.days_left[items], 0).astype(np.int64))
    return {
        "item": names,
        "description": [descriptions.get(name, "") for name in names],
        "supplier": [terms.supplier_names[supplier] for supplier in terms.supplier[items].tolist()],
        "proposed": units_of(proposal.proposed[items]),
        "quantity": units_of(quantity[items]),
        "value": if_priced(terms, items, terms.tiers.value(quantity)[items].round(2)),
        "stake": if_priced(terms, items, _stakes(proposal, quantity, is_flagged)[items].round(2)),
        "days_of_cover": np.rint(days_of_cover[items]).astype(int).tolist(),
        "runs_out": [day if urgent else None for day, urgent in zip(runs_out, is_urgent.tolist(), strict=True)],
        "check": worded(doubts, rows),
    }
