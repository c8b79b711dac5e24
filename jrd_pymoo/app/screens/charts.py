"""The pictures, as options of the framework's charts. No name of a user's goes into them."""

from collections.abc import Sequence

from ...ordering.review.projection import Projection, Series
from ...simulation.scorecard import ORDERS, Backtest, column_of
from .frame import BLUE, GREY, ORANGE
from .parts import Options

# An axis of shares that gets so far is ended at 100%.
_NEARLY_ALL = 0.98
_PALE = "#9dbfe0"
_PEER_COLOURS = (GREY, "#2f855a", ORANGE, "#805ad5")
_DAYS: Options = {"type": "time", "axisLabel": {"hideOverlap": True, "formatter": {"day": "{d} {MMM}"}}}
_SHARES: Options = {"type": "value", "scale": True, "axisLabel": {":formatter": "desk.percent"}}


def _chart(description: str, **options: object) -> Options:
    return {
        "animation": False,
        "useUTC": False,
        "aria": {"enabled": True, "label": {"description": description}},
        **options,
    }


def _line(name: str, points: Sequence[Sequence[object]], colour: str, **more: object) -> Options:
    return {"name": name, "type": "line", "data": points, "color": colour, "showSymbol": False, **more}


def _dated(series: Series) -> list[list[object]]:
    return [[str(day), value] for day, value in series]


def item_chart(item: Projection, has_order: bool) -> Options:
    """Sales and stock differ in size, so each has its own panel."""
    titles = (f"Sales and forecast, by the {item.period}", "Stock ahead, if the forecast comes true")
    bars = {"type": "bar", "barGap": "-100%", "barMaxWidth": 14}
    below = {"xAxisIndex": 1, "yAxisIndex": 1}
    dashed = {"type": "dashed", "width": 1.5}
    return _chart(
        "The item's sales and forecast, and its stock with and without the order",
        title=[
            {"text": title, "top": top, "left": 0, "padding": 0, "textStyle": {"fontSize": 12}}
            for title, top in zip(titles, (6, "51%"), strict=True)
        ],
        grid=[{"left": 48, "right": 12, "top": top, "bottom": bottom} for top, bottom in ((30, "59%"), ("60%", 42))],
        xAxis=[_DAYS, _DAYS | {"gridIndex": 1, "splitNumber": 4}],
        yAxis=[{"type": "value", "splitNumber": 2, "gridIndex": panel} for panel in range(2)],
        tooltip={"trigger": "axis", "confine": True},
        legend={"bottom": 0, "padding": 0, "itemWidth": 14, "itemHeight": 8, "textStyle": {"fontSize": 11}},
        series=[
            {"name": "sold", "data": _dated(item.sales), "color": _PALE, **bars},
            {"name": "forecast", "data": _dated(item.forecast), "color": ORANGE, **bars},
            _line("stock", _dated(item.stock), BLUE, areaStyle={"opacity": 0.12}, **below),
            _line("without this order", _dated(item.stock_without) * has_order, GREY, lineStyle=dashed, **below),
        ],
    )


def front_chart(points: list[list[float]], chosen: list[float], service: str, time_unit: str) -> Options:
    names = {"nameLocation": "middle", "nameTextStyle": {"color": "#1c2530"}}
    mark = {
        "show": True,
        "position": "top",
        "formatter": "chosen",
        "offset": [-14, 0],
        "color": ORANGE,
        "fontWeight": "bold",
    }
    return _chart(
        "Cost against service, with the chosen plan marked",
        grid={"left": 8, "right": 20, "top": 36, "bottom": 44},
        xAxis=_SHARES | names | {"name": service, "nameGap": 28} | ({"max": 1} if points[-1][0] > _NEARLY_ALL else {}),
        yAxis={"type": "value", "scale": True, "name": f"Cost a {time_unit}"},
        tooltip={"trigger": "axis", ":formatter": "desk.plan"},
        series=[
            _line("plans", points, BLUE, showSymbol=True, symbol="circle", symbolSize=7),
            {
                "name": "chosen",
                "type": "scatter",
                "data": [chosen],
                "color": ORANGE,
                "symbolSize": 14,
                "label": mark,
                "z": 5,
                "silent": True,
            },
        ],
    )


def backtest_chart(result: Backtest) -> Options:
    weeks, lines = list(map(str, result.weeks["week"])), []
    for number, policy in enumerate(map(str, result.comparison["policy"])):
        shares = list(map(list, zip(weeks, result.weeks[column_of(policy, "served")], strict=True)))
        colour, width = (BLUE, 2.5) if policy == ORDERS else (_PEER_COLOURS[(number - 1) % len(_PEER_COLOURS)], 1)
        lines.append(_line(policy, shares, colour, lineStyle={"width": width}, connectNulls=True))
    promise = [[week, result.promised] for week in (weeks[0], weeks[-1])]
    return _chart(
        "The share served in each week, by the proposed orders and by the usual rules",
        grid={"left": 8, "right": 12, "top": 30, "bottom": 50},
        xAxis=_DAYS,
        yAxis=_SHARES | {"max": 1, "name": "Served, by week", "nameTextStyle": {"align": "left"}, "splitNumber": 3},
        tooltip={"trigger": "axis", ":valueFormatter": "desk.percent"},
        legend={"bottom": 0, "itemWidth": 14, "itemHeight": 8},
        series=[*lines, _line("promised", promise, "#1c2530", lineStyle={"type": "dashed", "width": 1})],
    )
