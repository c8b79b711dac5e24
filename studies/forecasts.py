"""The forecasts behind the orders, beside statsforecast's methods if that is installed."""

import time
import warnings
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from jrd_pymoo.demand.learning.forecast import Forecaster
from jrd_pymoo.demand.outlook import steady_outlook
from jrd_pymoo.demand.timeline import timeline_of
from jrd_pymoo.models.instance import with_stopped_items
from jrd_pymoo.readers.options import finder_for
from jrd_pymoo.readers.sales.history import read_sales

from .histories import CREDITS, DATA_HELP, KINDS, Case, made_up, public
from .pages import Page

N_ITEMS, N_ORIGINS = 40, 6
# Periods in a year, and in the horizon.
PERIODS = {"day": (52, 3), "week": (52, 3), "month": (12, 1)}
Method = Callable[[np.ndarray, int], np.ndarray]


def peers(year: int) -> dict[str, Method]:
    found: dict[str, Method] = {"mean": lambda past, horizon: np.full(horizon, past.mean())}
    if not find_spec("statsforecast"):
        return found
    from statsforecast import models

    def of(make: Callable[[int], object], least_years: int = 2) -> Method:
        """A season is asked for only where the history is long enough for the method to fit one."""
        return lambda past, horizon: make(year if len(past) >= least_years * year else 1).forecast(past, horizon)[
            "mean"
        ]

    return found | {
        "AutoETS": of(lambda season: models.AutoETS(season_length=season if season <= 12 else 1)),
        "MSTL": of(lambda season: models.MSTL(season) if season > 1 else models.AutoETS()),
        "AutoTheta": of(lambda season: models.AutoTheta(season_length=season)),
        "SeasonalNaive": of(models.SeasonalNaive, least_years=1),
        "CrostonSBA": of(lambda _: models.CrostonSBA()),
        "TSB": of(lambda _: models.TSB(0.2, 0.2)),
        "IMAPA": of(lambda _: models.IMAPA()),
    }


def compare(case: Case) -> dict[str, tuple[float, float]]:
    """Each method's error, and its seconds for a thousand forecasts."""
    history = read_sales(finder_for({}), case.history, with_stopped_items(case.instance).names)
    (year, horizon), sales, size = PERIODS[history.grain], timeline_of(history), len(history.names)
    edges = sales.edges[:: 7 if history.grain == "day" else 1]
    units = np.maximum([sales.between(*period) for period in zip(edges[:-1], edges[1:], strict=True)], 0)  # noqa: RUF007
    first = int(np.searchsorted(edges, np.datetime64(case.start).astype(int)))
    origins = np.unique(np.linspace(first, len(units) - horizon, N_ORIGINS).astype(int))
    sold = np.flatnonzero((units[:first] > 0).sum(axis=0) > 1)
    items = np.random.default_rng(0).choice(sold, min(N_ITEMS, len(sold)), replace=False)
    days = np.full(size, horizon * 365 / year)
    ours, made = Forecaster(history, days, steady_outlook(np.ones(size), days, edges[0]), lambda outlook: outlook), []
    began = time.perf_counter()
    for period in range(1, origins[-1] + 1):
        ours.learn(units[period - 1], np.ones(size))
        made += [ours.outlook.mean(edges[period], edges[period + horizon])[items]] * (period in origins)
    forecasts, seconds = {"ours": made}, {"ours": (time.perf_counter() - began) / size}
    for name, method in peers(year).items():
        began = time.perf_counter()
        forecasts[name] = [[method(units[:at, item], horizon).sum() for item in items] for at in origins]
        seconds[name] = (time.perf_counter() - began) / len(origins) / len(items)
    truth = np.array([units[at : at + horizon, items].sum(axis=0) for at in origins])
    errors = {name: np.sqrt(((np.maximum(f, 0) - truth) ** 2).mean(axis=0)).sum() for name, f in forecasts.items()}
    return {name: (errors[name] / errors["ours"], 1000 * seconds[name]) for name in forecasts}


def main() -> None:
    page = Page("forecasts", "Forecasts beside statsforecast's", DATA_HELP)
    warnings.simplefilter("ignore")
    page.text(
        f"Each method forecasts the sum of the next three weeks, or of the next month, for {N_ITEMS} items drawn at "
        f"random, from {N_ORIGINS} dates spread over the [replay](service.md). It sees only the past, with daily sales "
        "by the week. The figure is the sum over items of the root mean squared error, as a multiple of ours; under 1 "
        "is better than ours. Ours also sees the other items, from which it takes the season. MSTL and AutoTheta get "
        "a season once there are two years, and AutoETS too if it is monthly. TSB smooths with 0.2.",
        f"{CREDITS} The other histories are made up.",
    )
    made = [made_up(kind, 5, 280) for kind in KINDS[:1]] if page.quick else map(made_up, KINDS)
    results = {case.name: compare(case) for case in (*public(page.data), *made)}
    figures = np.array([list(result.values()) for result in results.values()])
    errors, seconds = figures[..., 0], figures[..., 1].mean(axis=0)
    rows = {**dict(zip(results, errors, strict=True)), "geometric mean": np.exp(np.log(errors).mean(axis=0))}
    rows["seconds for 1,000 items"] = seconds
    page.table(
        ["history", *next(iter(results.values()))], [[name, *(f"{x:.2f}" for x in row)] for name, row in rows.items()]
    )
    page.text(
        "statsforecast brings pandas, statsmodels and pyarrow, and is not a dependency. "
        "Its forecasts can be given as a table."
    )
    page.write()


if __name__ == "__main__":
    main()
