"""Reading a user's own forecasts, which come in any layout that sales do."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..basics.text import listed
from ..demand.outlook import Given
from ..demand.timeline import as_date, timeline_of
from ..tables.finder import Finder
from .sales.columns import HISTORY
from .sales.history import Sources, history_of, read_rows

_OWN = "forecast, forecast quantity, forecast qty, forecast demand, demand forecast, yhat, "
_FORECAST = HISTORY | {"quantity": HISTORY["quantity"]._replace(spellings=_OWN + HISTORY["quantity"].spellings)}


def read_forecasts(finder: Finder, sources: Sources, names: Sequence[str], day: int) -> Given | None:
    """Each item's forecasts hold from its first period to its last. `day` is the first on which they are needed."""
    own = Finder(replace(finder.options, skip_cleaning="all"), finder.titles, finder.findings)
    rows = read_rows(own, sources, names, "forecast", _FORECAST)
    if rows and len(negative := np.flatnonzero(rows.quantity < 0)):
        finder.findings.fault(rows.sources[0], f"is negative in {rows.named(negative)}: give zero or more")
        return None
    if not (cleaned := rows and history_of(rows, names, own)):
        return None
    history, source = cleaned.history, cleaned.sales.sources[0]
    timeline, first, last = timeline_of(history), np.full(len(names), history.n_periods), np.full(len(names), -1)
    np.minimum.at(first, history.item, history.period)
    np.maximum.at(last, history.item, history.period)
    given = Given(timeline, timeline.edges[np.minimum(first, last + 1)], timeline.edges[last + 1])
    finder.findings.notice(source, f"each row is a {history.grain}'s forecast, up to {as_date(timeline.edges[-1] - 1)}")
    if lacking := [names[item] for item in np.flatnonzero((day < given.first) | (given.end <= day)).tolist()]:
        finder.findings.notice(source, f"no forecast of {listed(lacking)} for {as_date(day)}; ours fills the gaps")
    return given
