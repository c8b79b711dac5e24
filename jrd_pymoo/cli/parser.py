"""The command's flags."""

from argparse import ArgumentParser
from collections.abc import Callable
from pathlib import Path

from .. import __version__
from ..algorithms.catalogue import NAMES, canonical_name
from ..models.fields import OPTIONS, SHORTAGE_WEIGHTS
from ..project import values
from .values import Pairs, flag

_CLOSED_HELP = "days without orders or arrivals, such as sat,sun,2027-12-24..2027-12-31"


def _spelling(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("which sales and stock count").add_argument
    add("--conversions", type=Path, metavar="FILE", help="boxes, kits and replaced codes: code, item and quantity")
    add("--location", dest="locations", action="append", metavar="NAME", help="keep to this location; may repeat")
    add = parser.add_argument_group("where a file is ambiguous").add_argument
    add("--encoding", help="the code page of files that are not Unicode, such as cp1252")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, which settles 1,234 and 1.234")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="settles 03/04/2025")
    add(
        "--column",
        dest="columns",
        action=Pairs,
        metavar="FIELD=HEADER",
        help='such as quantity="Qty Shipped", or stock.item="Code" for one table, or unused="Due"; may repeat',
    )
    add(
        "--skip-cleaning",
        type=values.words,
        action="extend",
        metavar="STEPS",
        help="cleaning steps to leave out: status, totals, no-item, repeats, no-goods, moves, overlap, reversals, "
        "write-offs, life-cycle, all",
    )


def _for_all(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("for items that have none of their own").add_argument
    add("--minor-cost", type=float, metavar="COST", help="what each line adds to an order")
    add("--holding-rate", type=values.share, metavar="SHARE", help="of an item's price or cost, a year, such as 25%%")
    add("--holding-cost", type=float, metavar="COST", help="to keep one unit for a time unit")
    add("--lead-time", metavar="TIME", help="such as 14d or '2 weeks'")
    add("--prefer-supplier", choices=("first", "cheapest", "fastest"), help="for items listed under several")
    text = "what a currency is worth in yours, such as JPY=0.006; may repeat"
    add("--exchange-rate", dest="exchange_rates", action=Pairs, metavar="CURRENCY=RATE", help=text)
    _life_cycle(add)


def _life_cycle(add: Callable[..., object]) -> None:
    text = "new, stopped, regular or on-demand, whatever the sales suggest; may repeat"
    add("--life-cycle", action=Pairs, metavar="ITEM=KIND", help=text)


def _beside_the_sales(add: Callable[..., object]) -> None:
    add("--stockouts", type=Path, metavar="FILE", help="days without stock: item and date, or item, from and to")
    add("--events", type=Path, metavar="FILE", help="promotions and the like: item, from, to, and perhaps factor")


def _optional_fields(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("limits, uncertainty and vehicles, where the tables give none").add_argument
    kinds: dict[str, tuple[Callable[[str], object], str]]
    kinds = {"time": (str, " Such as 14d."), "share": (values.share, " Such as 95%%.")}
    for name, field in OPTIONS.items():
        if name == "shortage_weight":
            add(
                flag(name),
                choices=SHORTAGE_WEIGHTS,
                help="Count shortage in money; auto does if most items have a price.",
            )
        else:
            read, example = kinds.get(field.kind, (float, ""))
            kind = "MONEY" if field.kind == "threshold" else field.kind.upper()
            add(flag(name), type=read, metavar=kind, help=str(field).replace("%", "%%") + example)
    for cost in ("minor", "holding", "delivery"):
        text = f"By which {cost} costs may be lower or higher, in the fuzzy model. Such as 20%%."
        add(f"--{cost}-spread", type=values.share, metavar="SHARE", help=text)


def _history(add: Callable[..., object], purpose: str) -> None:
    add("--history", type=Path, nargs="+", action="extend", metavar="FILE", help=purpose)


def _input(parser: ArgumentParser, several: bool = False) -> None:
    add = parser.add_argument_group("input").add_argument
    add(
        "items",
        type=Path,
        nargs="?",
        help="the items, or only their sales, as CSV or a workbook, which may hold every table",
    )
    add(
        "--example",
        metavar="NAME",
        action="append" if several else "store",
        help="in place of files: fuzzy, fuzzy-2a, fuzzy-2b, fuzzy-2c or stochastic",
    )
    add(
        "--major-cost",
        type=values.major_cost,
        metavar="COST",
        help="per joint order: 100, or 175:185:255 if unsure; leave it out if each supplier has its own order_cost",
    )
    add("--budget", type=float, help="money per time unit to stay within (fuzzy model)")
    add(
        "--suppliers", type=Path, metavar="FILE", help="each supplier's order or stopover cost, and perhaps coordinates"
    )
    add("--distances", type=Path, metavar="FILE", help="a labelled distance matrix")
    add(
        "--price-breaks",
        type=Path,
        metavar="FILE",
        help="lower prices for larger orders: item, min_quantity, unit_price",
    )
    add("--cost-per-distance", type=float, metavar="COST", help="money per unit of distance")
    _history(add, "sales to estimate demand from, in one file or several")
    _beside_the_sales(add)
    add("--history-period", metavar="UNIT", help="day, week or month, over which to measure the deviation")
    add("--time-unit", metavar="UNIT", help="of results, and of columns that name none (default: year)")
    add("--lead-time-unit", metavar="UNIT", help="days or weeks, if the column does not say")
    add("--model", choices=("fuzzy", "stochastic"), help="for a table with columns of both")
    _for_all(parser)
    _optional_fields(parser)
    _spelling(parser)


def _search(parser: ArgumentParser, with_algorithm: bool = False) -> None:
    add = parser.add_argument_group("search").add_argument
    add(
        "--cycle",
        type=values.cycle,
        metavar="DAYS",
        help="keep the basic cycle to whole 'days' or 'weeks', or to a list of days: 7,14,28",
    )
    add(
        "--multipliers",
        type=values.multipliers,
        metavar="K",
        help="powers-of-two, divisors:52, or a list: 1,2,4",
    )
    add("--time-limit", type=float, metavar="SECONDS", help="then give the best so far, with its gap")
    add("--points", type=int, metavar="N", help="plans on the front (default: 100 or more)")
    add("--z-max", type=float, metavar="Z", help="the cap on safety factors (default: 3)")
    add("--stagger", action="store_const", const=True, help="let items start late, to fill vehicles and level the load")
    add("--seed", type=int, help="for heuristic tours and --algorithm (default: 0)")
    if not with_algorithm:
        return
    add(
        "--algorithm",
        type=canonical_name,
        choices=NAMES,
        default="solve",
        metavar="NAME",
        help=f"{', '.join(NAMES)} (default: solve, the only one with a proof)",
    )
    add("--pop-size", type=int, default=100, metavar="N", help="with --algorithm (default: 100)")
    add("--generations", type=int, default=200, metavar="N", help="with --algorithm (default: 200)")


def _solve(parser: ArgumentParser) -> None:
    _input(parser)
    group = parser.add_argument_group("choice (default: equal weights in the fuzzy model, the knee in the stochastic)")
    add = group.add_mutually_exclusive_group().add_argument
    add("--weights", type=values.weights, metavar="W1,W2", help="for cost and for service")
    add(
        "--credibility",
        type=values.share,
        metavar="SHARE",
        help="the cheapest plan that reaches it; without --budget, also finds the budget",
    )
    add(
        "--fill-rate",
        type=values.share,
        metavar="SHARE",
        help="the cheapest plan that serves this share from stock",
    )
    add("--max-cost", type=float, metavar="COST", help="the best service within this cost")
    add("--max-shortage", type=float, metavar="UNITS", help="the cheapest plan with no more shortage")
    add("--shortage-price", type=float, metavar="COST", help="what one unit short costs you")
    add("--knee", action="store_const", const=True, help="the bend of the front")
    group.add_argument("--method", choices=("inverse-weight", "additive"), help="how the fuzzy model uses the weights")
    _search(parser, with_algorithm=True)
    add = parser.add_argument_group("output").add_argument
    add("--out", type=Path, metavar="DIR", help="write the plan, the calendar, a workbook and a report")
    add("--start", metavar="DATE", help="the calendar's first day, as 2027-01-04 (default: today)")
    add("--horizon", type=int, metavar="DAYS", help="the calendar's length (default: a year, or less if huge)")
    add("--closed", action="append", metavar="DAYS", help=_CLOSED_HELP)


def _evaluate(parser: ArgumentParser) -> None:
    _input(parser)
    add = parser.add_argument_group("policy").add_argument
    add("--policy", type=Path, metavar="FILE", help="a row for each item (default: found in the items file)")
    add("--cycle-days", type=float, metavar="DAYS", help="its basic cycle, if the table gives only k")
    _search(parser)


def _simulate(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", type=Path, nargs="?", help="a plan.json, or the folder that holds it")
    _history(add, "replay these sales in place of random demand")
    add(
        "--distribution",
        choices=("normal", "gamma"),
        default="normal",
        help="of random demand; gamma is lumpy",
    )
    add("--periods", type=int, metavar="N", help="basic periods in each run (default: up to 1000)")
    add("--replications", type=int, default=20, metavar="N", help="independent runs (default: 20)")
    add("--seed", type=int, default=0, help="(default: 0)")
    _spelling(parser)


def _on_real_sales(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", type=Path, nargs="?", help="a plan.json, or the folder that holds it")
    _history(add, "your sales")
    add("--fill-rate", type=values.share, metavar="SHARE", help="to serve from stock (default: the plan's)")
    add("--forecast", type=Path, metavar="FILE", help="your own forecasts: item, date and forecast")
    add("--closed", action="append", metavar="DAYS", help=f"{_CLOSED_HELP} (default: the plan's)")
    add("--order-days", choices=("fixed", "any"), help="the plan's days (default), or whenever the stock calls for it")
    add("--unserved", choices=("waits", "lost"), help="whether a customer who finds no stock waits (default) or leaves")
    _beside_the_sales(add)
    add(
        "--max-cover-days",
        type=float,
        metavar="DAYS",
        help="the ceiling on stock (default: about a year; inf lifts it)",
    )
    _life_cycle(add)
    _spelling(parser)


def _orders(parser: ArgumentParser) -> None:
    _on_real_sales(parser)
    add = parser.add_argument
    add("--stock", type=Path, metavar="FILE", help="item, on_hand, and perhaps on_order and backorders")
    add("--blank-stock", choices=("refuse", "zero"), help="what to do with an empty cell of stock (default: refuse)")
    add("--buyer", metavar="TEXT", help="your name and address, for the head of each order")
    add("--open-orders", type=Path, metavar="FILE", help="what is on its way: item, quantity and due")
    add("--date", metavar="DATE", help="the day to order for, as 2027-02-01 (default: today)")
    add("--start", metavar="DATE", help="the day of the plan's first order (default: its calendar's)")
    add("--out", type=Path, metavar="DIR", help="write the orders as tables, a page to print, and for Odoo and ERPNext")
    add("--approve", action="store_true", help="in a project, put the orders into its journal")


def _backtest(parser: ArgumentParser) -> None:
    _on_real_sales(parser)
    add = parser.add_argument
    add("--start", metavar="DATE", help="plan on the sales before this day (default: the history's middle)")
    add("--policy", type=Path, metavar="FILE", help="what you do today, to set beside the orders")
    add("--cycle-days", type=float, metavar="DAYS", help="its basic cycle, if the table gives only k")
    add("--out", type=Path, metavar="DIR", help="write tables, a picture and a report")


def _compare(parser: ArgumentParser) -> None:
    _input(parser, several=True)
    add = parser.add_argument_group("study").add_argument
    add(
        "--problem",
        action="append",
        default=[],
        metavar="NAME",
        help="one of the suite, such as routed-30, or one of pymoo's, such as zdt1; this and --example may repeat",
    )
    add("--suite", action="store_true", help="all problems of the standard suite")
    add("--reference", action="store_true", help="measure against the front that solve finds, at any size")
    add(
        "--weights",
        type=values.weights,
        metavar="W1,W2",
        help="compare on one objective: the inverse weight or the weighted sum",
    )
    add(
        "--algorithms",
        default="hde,de,nsga2",
        metavar="A,B",
        help=f"from {', '.join(NAMES)} (default: hde,de,nsga2)",
    )
    add("--pop-size", type=int, default=100, metavar="N", help="(default: 100)")
    add("--seeds", type=int, default=10, metavar="N", help="runs of each algorithm (default: 10)")
    add("--evaluations", type=int, metavar="N", help="the budget of a run (default: 10000)")
    add("--seconds", type=float, help="a budget of time in its place")
    add("--generations", type=int, metavar="N", help="a budget of generations in its place")
    add("--tolerance", type=float, default=1e-4, help="for success with one objective (default: 0.0001)")
    add("--workers", type=int, metavar="N", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--out", type=Path, metavar="DIR", help="keep runs, tables and pictures here, and resume from here")


def _template(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, nargs="?", default=Path("jrd-template"), help="(default: jrd-template)")
    add("--out", type=Path, metavar="DIR", help="the same as the folder")
    add("--model", choices=("fuzzy", "stochastic"), default="stochastic", help="(default: stochastic)")
    add("--excel", action="store_true", help="one workbook in place of CSV files")


def _app(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, nargs="?", default=Path(), help="the project, which may be new (default: this folder)")
    add("--port", type=int, default=0, metavar="N", help="on this computer alone (default: any that is free)")
    add("--no-browser", action="store_true", help="only print the address")


_COMMANDS = {
    "app": (_app, "open the buyer's desk in the browser: from exports to approved orders"),
    "template": (_template, "write a project with starter tables, in which the commands need no flags"),
    "solve": (_solve, "find the front, and choose a plan from it"),
    "backtest": (_backtest, "replay your sales day by day, and see what the orders would have served"),
    "orders": (_orders, "propose today's purchase orders from a plan, your stock and your sales"),
    "evaluate": (_evaluate, "price your current policy, and show its distance to the front"),
    "simulate": (_simulate, "replay a saved plan on random demand or on your sales"),
    "compare": (_compare, "compare algorithms over many seeds"),
}


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(prog="jrd", description="Plan joint replenishment and delivery.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"jrd {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (add_flags, purpose) in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose.capitalize() + ".", allow_abbrev=False)
        add_flags(command)
        if name not in ("app", "template"):
            command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
            command.add_argument("--quiet", action="store_true", help="show no progress")
            command.add_argument("--all-notes", action="store_true", help="show the routine notes too")
    return parser
