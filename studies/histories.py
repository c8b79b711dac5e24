"""Sales histories to replay: made-up ones, and public ones from a folder."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import jrd_pymoo as jrd
from jrd_pymoo.tables.sheets import Source

KINDS = ("seasonal", "growing", "lumpy", "falling", "sparse")
FIRST_DAY, DAY = np.datetime64("2023-01-02"), np.timedelta64(1, "D")
DATA_HELP = "a folder with NAME_history.csv and NAME_items.csv for each public history"
PUBLIC_STARTS = {
    "carparts": "2001-01-01",
    "hospital": "2005-01-01",
    "jewelry": "1999-06-14",
    "retail": "2011-06-01",
    "m5": "2015-04-20",
    "juice": "1991-08-08",
    "manufacturer": "2013-07-01",
}
CREDITS = (
    "Carparts (monthly, intermittent and falling), hospital (monthly and smooth) and jewelry (weekly, with a strong "
    "season) are from Hyndman, Koehler, Ord and Snyder's R package expsmooth. Retail (daily, lumpy and growing) is "
    "half of the goods in Chen, Sain and Guo's UCI Online Retail data, without cancelled orders. M5 (daily, with many "
    "slow goods) is Walmart's, from the M5 competition by way of the R package torchts. Juice (weekly, with deep "
    "promotions) is Dominick's, from Montgomery (1997) and the Kilts Center by way of the R package bayesm. "
    "Manufacturer (weekly and very lumpy, with long lead times) is a third of the items in de Haan's repository spdf. "
    "Costs and lead times are assumed, but for the prices of the last three and the lead times of the last. The major "
    "cost is 100."
)


class Case(NamedTuple):
    name: str
    instance: jrd.StochasticInstance
    history: Source
    start: str


def made_up_units(kind: str, n_items: int, n_days: int, seed: int = 0) -> np.ndarray:
    """Units by day and item: a random number of buyers, each of whom takes a random number of units."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    years = np.arange(n_days)[:, None] / 365
    buyers, basket = rng.lognormal(1, 0.8, n_items), 2.0
    buyers = buyers * np.exp(np.cumsum(rng.normal(0, 0.01, (n_days, n_items)), axis=0))
    if kind == "seasonal":
        buyers *= np.exp(rng.uniform(0.4, 1, n_items) * np.cos(2 * np.pi * (years - rng.normal(0.9, 0.04, n_items))))
    elif kind == "lumpy":
        buyers, basket = buyers / 40, 15.0
    elif kind == "sparse":
        buyers, basket = buyers / 700 * np.exp(years * rng.normal(0.5, 0.3, n_items)), 6.0
    else:
        buyers *= np.exp(years * rng.normal(0.6 if kind == "growing" else -0.7, 0.25, n_items))
    counts = rng.poisson(buyers)
    return counts + rng.negative_binomial(np.maximum(counts, 1), 1 / basket) * (counts > 0)


def as_sales(units: np.ndarray, names: tuple[str, ...]) -> dict[str, list[object]]:
    day, item = np.nonzero(units)
    return {
        "item": np.array(names, dtype=object)[item].tolist(),
        "date": (FIRST_DAY + day * DAY).tolist(),
        "quantity": units[day, item].tolist(),
    }


def made_up(kind: str, n_items: int = 200, n_days: int = 1092, seed: int = 0) -> Case:
    """The replay starts halfway."""
    units, rng = made_up_units(kind, n_items, n_days, seed), np.random.default_rng(seed)
    instance = jrd.StochasticInstance(
        demand=np.maximum(units.mean(axis=0), 0.01) * 365,
        demand_std=units.std(axis=0) * 365**0.5,
        minor_cost=5,
        holding_cost=rng.lognormal(1, 0.6, n_items),
        lead_time=14 / 365,
        major_cost=100,
    )
    return Case(kind, instance, as_sales(units, instance.names), str(FIRST_DAY + n_days // 14 * 7 * DAY))


def public(folder: Path | None) -> Iterator[Case]:
    for name, start in PUBLIC_STARTS.items() if folder else ():
        items, history = (folder / f"{name}_{table}.csv" for table in ("items", "history"))
        instance = jrd.read_instance(items, history=history, major_cost=100)
        yield Case(name, instance, history, start)
