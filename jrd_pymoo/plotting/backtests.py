"""A backtest week by week."""

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from ..simulation.scorecard import ORDERS, Backtest, column_of
from .canvas import figure


def backtest_figure(result: Backtest) -> Figure:
    made, (served, stock) = figure(2, size=(5.8, 3.8))
    weeks, demand = np.array(result.weeks["week"]), np.array(result.weeks["demand"])
    for name in map(str, result.comparison["policy"]):
        width = 2.2 if name == ORDERS else 1
        shares = np.array(result.weeks[column_of(name, "served")], dtype=float)
        (line,) = served.plot(weeks[demand > 0], shares[demand > 0], label=name, linewidth=width)
        stock.plot(weeks, np.array(result.weeks[column_of(name, "stock")]), color=line.get_color(), linewidth=width)
    served.axhline(result.promised, color="black", linestyle="--", linewidth=1, label="promised")
    stock.fill_between(weeks, demand, color="grey", alpha=0.25, linewidth=0, label="the week's demand")
    served.set_title("Share served from stock, by week")
    served.yaxis.set_major_formatter(PercentFormatter(1))
    stock.set_title("Units in stock")
    stock.set_ylim(bottom=0)
    stock.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    for panel in (served, stock):
        panel.grid(alpha=0.25)
        panel.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=8))
        panel.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    made.legend(loc="outside lower center", ncols=7, frameon=False)
    return made
