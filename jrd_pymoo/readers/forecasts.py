"""Reading a user's own forecasts, which come in any layout that sales do."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..basics.text import listed
from ..demand.outlook import Given
from ..demand.timeline import Timeline, as_date, timeline_of
from ..tables.finder import Finder
from .availability import AVAILABILITY
from .sales.columns import HISTORY
from .sales.history import Sources, history_of, read_rows
from .scope import Scope

_OWN = "forecast, forecast quantity, forecast qty, forecast demand, demand forecast, yhat, "
_FORECAST = {field: heading for field, heading in HISTORY.items() if field not in AVAILABILITY}
_FORECAST |= {"quantity": HISTORY["quantity"]._replace(spellings=_OWN + HISTORY["quantity"].spellings)}


def read_forecasts(finder: Finder, sources: Sources, names: Sequence[str], day: int, scope: Scope) -> Given | None:
    """They hold for the periods that have a row. `day` is the first on which they are needed."""
    own = Finder(replace(finder.options, skip_cleaning="all"), finder.titles, finder.kinds, finder.findings)
    rows = read_rows(own, sources, names, scope, "forecast", _FORECAST)
    if rows and len(negative := np.flatnonzero(rows.quantity < 0)):
        finder.findings.fault(rows.sources[0], f"is negative in {rows.named(negative)}: give zero or more")
        return None
    if not (cleaned := rows and history_of(rows, names, own)):
        return None
    history, source = cleaned.history, cleaned.sales.sources[0]
    timeline = timeline_of(history)
    has_row = timeline_of(replace(history, quantity=np.ones(len(history.item)))).units > 0
    given = Given(timeline, Timeline(timeline.edges, has_row * np.diff(timeline.edges)[:, None].astype(float)))
    finder.findings.notice(
        source, f"each row is a {history.grain}'s forecast, up to {as_date(timeline.edges[-1] - 1)}", level="routine"
    )
    if lacking := [names[item] for item in np.flatnonzero(given.covered.between(day, day + 1) == 0).tolist()]:
        finder.findings.notice(source, f"no forecast of {listed(lacking)} for {as_date(day)}; ours fills the gaps")
    gaps = (np.diff(has_row.astype(int), axis=0, prepend=0) == 1).sum(axis=0) > 1
    if gapped := [names[item] for item in np.flatnonzero(gaps).tolist()]:
        message = f"the forecasts of {listed(gapped)} have gaps, which ours fills; where you expect no sales, give 0"
        finder.findings.notice(source, message)
    return given
