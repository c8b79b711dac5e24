"""Prices in several currencies."""

from collections.abc import Mapping

import numpy as np

from ..basics import checks
from ..basics.arrays import Floats
from ..basics.text import listed, shorten
from ..tables.labels import label
from ..tables.table import Table


def checked_rates(given: Mapping[str, float] | None) -> dict[str, float]:
    if not isinstance(given, Mapping | None):
        raise ValueError(f"exchange_rates is {shorten(repr(given))}: give them by currency, as in {{'JPY': 0.006}}")
    pairs = (given or {}).items()
    return {
        str(name).upper(): checks.number(f"the exchange rate of {name}", rate, positive=True) for name, rate in pairs
    }


def row_rates(table: Table, rates: Mapping[str, float]) -> Floats:
    """What a unit of each row's currency is worth. One currency may go without a rate, and is then the home one."""
    if "currency" not in table:
        return np.ones(len(table.rows))
    column = table.column("currency")
    currencies = [label(cell).upper() for cell in column.values]
    if len(unknown := sorted(set(currencies) - set(rates) - {""})) > 1:
        cure = f"give what each but your own is worth in it, as with --exchange-rate {unknown[-1]}=RATE"
        table.fault(f"mixes the currencies {listed(unknown)}: {cure}", field="currency")
    return np.array([rates.get(currency, 1.0) for currency in currencies])[column.codes]
