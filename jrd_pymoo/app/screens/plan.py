"""The screen Plan: cost against service, and what the orders would have served in the past."""

from nicegui import ui

from ...models.stochastic_plan import StochasticPlan
from ...ordering.review.sentences import plan_in_words
from ...project.standing_plan import StandingPlan
from ...simulation.scorecard import Backtest, as_percentages, comparison_shown
from ..desk import Desk
from . import charts
from .frame import nothing_yet, progress
from .notes import in_desk_words
from .parts import box, bullets, button, card, folded, table, telling_faults, text

_WORST_ITEMS = 10
_HIGHEST_PERCENT = 99.9


def _choose(desk: Desk, measure: str, percent: float | None) -> None:
    if percent is None or not 0 < percent <= _HIGHEST_PERCENT:
        raise ValueError(f"Give a percentage over 0 and up to {_HIGHEST_PERCENT}")
    desk.change({measure: f"{percent:g}%"})


def _curve(desk: Desk, standing: StandingPlan) -> None:
    plan, unit = standing.plan, standing.plan.instance.time_unit
    is_stochastic = isinstance(plan, StochasticPlan)
    measure, title = (
        ("fill_rate", "Served from stock") if is_stochastic else ("credibility", "Credibility of the budget")
    )
    if (reached := getattr(plan, measure)) is None:
        text("p", "Without a budget or uncertain demand, there is nothing to choose. This is the cheapest plan.")
        return

    def picked(percent: float) -> None:
        with telling_faults():
            _choose(desk, measure, percent)

    asked = desk.sheet.fill_rate if desk.sheet and is_stochastic else reached
    with box("bar"):
        field = ui.number(f"{title}, in %", value=round(100 * asked, 1), step=0.5).props("outlined dense")
        field.on("keydown.enter", lambda: picked(field.value))
        button("Plan for this", lambda: _choose(desk, measure, field.value), is_main=True)
        text("span", "Or click the curve.", "hint")
    points = [[other[measure], other["cost"]] for other in standing.front] or [[reached, plan.cost]]
    chart = ui.echart(charts.front_chart(points, [reached, plan.cost], title, unit)).classes("front")
    # A click anywhere stands for the service above or below it.
    chart.on("click", lambda event: picked(event.args), js_handler=f"(click) => desk.pick({chart.id}, click, emit)")
    text(
        "p",
        "The cost is that of ordering and of holding stock, if demand is steady. The backtest uses real sales.",
        "hint",
    )


def _plan(desk: Desk, standing: StandingPlan) -> None:
    _curve(desk, standing)
    text("p", plan_in_words(standing.plan), "verdict")
    with folded("More about this plan"):
        bullets(standing.plan.headline())
        text("p", standing.about.get("proof", ""))
        start = standing.start or "that of your stock"
        text("p", f"Its first order day is {start}. New sales and stock alone do not move your order days.")
        button("Plan again from today's sales", lambda: desk.ask(afresh=True))


def _replayed(desk: Desk, result: Backtest) -> None:
    first, *others = (in_desk_words(desk, line) for line in result.headline())
    text("p", first, "verdict broken" if result.falls_short else "verdict")
    shown = comparison_shown(result)
    table({title: cells for title, cells in shown.items() if not title.endswith(("in the cost", "at the end"))})
    ui.echart(charts.backtest_chart(result)).classes("weeks")
    bullets(others)
    with folded("The items that went shortest"):
        items = as_percentages(result.table())
        table(
            {
                name: items[name][:_WORST_ITEMS]
                for name in ("item", "description", "demand", "short", "served")
                if name in items
            }
        )


def _backtest(desk: Desk) -> None:
    """It is drawn again only when the replay begins or ends."""
    progress(desk, desk.backtest_job)
    place, drawn = box(), list[object]()

    def draw() -> None:
        is_busy = desk.backtest_job.is_running or desk.job.is_running
        if drawn == (state := [id(desk.backtest), is_busy]):
            return
        drawn[:] = state
        with place.clear():
            if isinstance(desk.backtest, Backtest):
                _replayed(desk, desk.backtest)
            elif desk.backtest:
                text("p", f"There is no backtest: {in_desk_words(desk, desk.backtest)}")
            elif "history" not in desk.good.settings:
                text("p", "A backtest needs your sales.")
            else:
                text("p", "It orders day by day through the second half of your sales, and sees only the past.")
                button("Run the backtest", desk.want_backtest).set_visibility(not is_busy)

    desk.progressed.subscribe(draw)
    draw()


def screen(desk: Desk) -> None:
    with card("Choose your service"):
        place = box("stack")
    with card("What the orders would have served"):
        _backtest(desk)

    def draw() -> None:
        desk.want_backtest()
        with place.clear():
            _plan(desk, desk.good.standing) if desk.good.standing else nothing_yet(desk, "plan", "sales")

    desk.changed.subscribe(draw)
    draw()
