"""The arguments that orders and backtests share, checked."""

from collections.abc import Mapping
from typing import get_args

import numpy as np

from ..basics import checks
from ..models.instance import Instance
from ..models.stochastic_plan import StochasticPlan
from ..ordering.brief import Brief, OrderDays, Unserved
from ..readers.sales.demand import checked_life_cycles
from ..tables.faults import Findings

_USUAL_FILL_RATE, _HIGHEST_DEFAULT = 0.95, 0.999


def fill_rate_for(subject: object, fill_rate: float | None, findings: Findings) -> float:
    """The one given, or else the plan's."""
    if fill_rate is not None:
        return checks.inner_fraction("fill_rate", fill_rate)
    if isinstance(subject, StochasticPlan) and 0 < subject.fill_rate <= _HIGHEST_DEFAULT + checks.SMALLEST:
        return subject.fill_rate
    taken = _HIGHEST_DEFAULT if getattr(subject, "fill_rate", 0) > _HIGHEST_DEFAULT else _USUAL_FILL_RATE
    findings.notice("fill rate", f"the plan sets none that real sales can be held to, so {100 * taken:g}% is taken")
    return taken


def brief_of(
    instance: Instance,
    fill_rate: float,
    order_days: OrderDays,
    unserved: Unserved,
    max_cover_days: float | None,
    life_cycle: Mapping[str, str] | None,
) -> Brief:
    """`instance` has the stopped items too."""
    if max_cover_days is not None and max_cover_days != np.inf:
        max_cover_days = checks.number("max_cover_days", max_cover_days, positive=True)
    return Brief(
        fill_rate,
        checks.one_of("order_days", order_days, get_args(OrderDays)) == "any",
        checks.one_of("unserved", unserved, get_args(Unserved)) == "lost",
        max_cover_days,
        instance.catalogue.get("life_cycle", {}) | checked_life_cycles(instance.names, life_cycle),
    )
