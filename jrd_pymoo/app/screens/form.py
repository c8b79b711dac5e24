"""The settings that the desk offers, each with its words and its control."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

from nicegui import ui
from nicegui.elements.mixins.value_element import ValueElement

from ...basics.text import shorten
from ...models.fields import WHERE_PRICED
from ...project.settings import READERS, listed_in
from ..desk import Desk
from .parts import box, telling_faults, text


class Setting(NamedTuple):
    """With `choices` it is picked from a list, in which "" leaves it unset. `entry` is an example of one of several."""

    title: str
    meaning: str
    choices: Mapping[str, str] = {}
    entry: str = ""


COSTS = {
    "unserved": Setting(
        "When you are out of stock",
        "If customers leave, nothing is ordered for the sales that you missed.",
        {"waits": "Customers wait", "lost": "They buy elsewhere"},
    ),
    "major_cost": Setting(
        "Cost of an order",
        "To place and receive a day's orders, whatever is in them. The higher, the rarer they are. "
        "Give 0 if your table of suppliers has each one's own cost.",
    ),
    "minor_cost": Setting("Cost of a line", "To order, check and shelve one more item, where your items do not say."),
    "holding_rate": Setting(
        "Cost of stock, a year", "As a share of the price: interest, space, and what spoils. 20% to 30% is usual."
    ),
    "holding_cost": Setting("Cost of stock without a price", "To keep one unit for a year, if it has no price."),
    "lead_time": Setting("Lead time", "From ordering to the shelf, where your tables do not say. Such as 14 days."),
    "shortage_weight": Setting(
        "Count service in",
        "In money, a dear unit that is short counts for more than a cheap one.",
        {WHERE_PRICED: "Money, where prices are known", "price": "Money", "": "Units"},
    ),
}
MORE = {
    "buyer": Setting("Your name and address", "They head each order."),
    "closed": Setting("Closed days", "Days without orders or arrivals.", entry="sun, or 2027-12-24..2027-12-31"),
    "order_days": Setting(
        "Order days", "On any day, you must look here daily.", {"": "The plan's days", "any": "Any day"}
    ),
    "max_order_value": Setting("Limit on a day's orders", "The most that they may be worth together."),
    "max_cover_days": Setting("Ceiling on stock, in days", "Past the lead time. Left empty, it is about a year."),
    "min_order_value": Setting("Least value of an order", "For suppliers that have none of their own."),
    "freight_cost": Setting("Freight", "For each order, to suppliers that have none of their own."),
    "free_freight_value": Setting("Free freight from", "The value from which an order pays none."),
    "vehicle_capacity": Setting("Size of a vehicle", "In units, or in the measure of your column unit_size."),
    "vehicle_cost": Setting("Cost of a vehicle", "For each trip."),
    "cost_per_distance": Setting("Cost of distance", "For one unit of distance, if you collect."),
    "locations": Setting("Locations", "Only these count. Left empty, all are added up.", entry="North"),
    "exchange_rates": Setting("Exchange rates", "What each currency is worth in yours.", entry="JPY=0.006"),
    "life_cycle": Setting("Life cycles", "An item is regular, new, on-demand or stopped.", entry="TEA=stopped"),
    "blank_stock": Setting("An empty cell of stock", "", {"": "Is a fault", "zero": "Is zero"}),
    "prefer_supplier": Setting(
        "Of several suppliers, take",
        "",
        {"": "The one marked", "first": "The first", "cheapest": "The cheapest", "fastest": "The fastest"},
    ),
    "decimal": Setting("Decimal mark", "", {"": "As the file shows", "point": "Point: 1.5", "comma": "Comma: 1,5"}),
    "date_order": Setting(
        "Order of dates", "", {"": "As the file shows", "dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
    ),
    "lead_time_unit": Setting("Unit of lead times", "", {"": "As the header says", "day": "Days", "week": "Weeks"}),
    "encoding": Setting("Code page", "If names look wrong. Such as cp1252."),
    "skip_cleaning": Setting("Cleaning to leave out", "The notes name each step.", entry="reversals"),
}
SETTINGS = COSTS | MORE
_PAIRS = ("exchange_rates", "life_cycle")


def _typed(name: str, typed: str) -> object:
    """A number is saved as a number."""
    for kind in (int, float) if READERS[name] is not str else ():
        with suppress(ValueError):
            return kind(typed)
    return typed.strip()


def _from_entries(name: str, entries: list[str]) -> object:
    if name not in _PAIRS:
        return entries
    for entry in (entry for entry in entries if "=" not in entry):
        raise ValueError(f"'{shorten(entry)}' has no '=': write it as {SETTINGS[name].entry}")
    return {key.strip(): _typed(name, value) for key, _, value in (entry.rpartition("=") for entry in entries)}


def _shown(name: str, value: object) -> object:
    setting = SETTINGS[name]
    if setting.entry:
        return (
            [f"{key}={own}" for key, own in value.items()]
            if isinstance(value, dict)
            else list(map(str, listed_in(value)))
        )
    if setting.choices:
        return value if value in setting.choices else "" if "" in setting.choices else None
    return ":".join(map(str, listed_in(value)))


def _text_field(desk: Desk, name: str) -> ui.input:
    field = ui.input(SETTINGS[name].title, validation={}).without_auto_validation()

    def enter(typed: str) -> None:
        field.error = None
        try:
            desk.change({name: _typed(name, typed)})
        except ValueError as error:
            field.error = str(error).partition(": ")[2]

    return field.on("change", lambda event: enter(str(event.args))).props("hide-bottom-space")


def control(desk: Desk, name: str) -> Callable[[], None]:
    """Gives the function that brings it up to date, which leaves alone what is being typed."""
    setting, known = SETTINGS[name], [_shown(name, desk.draft.get(name))]

    def choose(value: object) -> None:
        if value != known[0]:
            with telling_faults():
                desk.change({name: _from_entries(name, value) if isinstance(value, list) else value})
            known[0] = value

    made: ValueElement
    with box("setting"):
        if name == "unserved":
            text("span", setting.title, "question")
            made = ui.radio(dict(setting.choices)).props(f'inline dense aria-label="{setting.title}"')
        elif setting.choices:
            made = ui.select(dict(setting.choices), label=setting.title)
        else:
            made = ui.input_chips(setting.title) if setting.entry else _text_field(desk, name)
        made.props("outlined dense stack-label" if name != "unserved" else "").value = known[0]
        if setting.choices or setting.entry:
            made.on_value_change(lambda event: choose(event.value))
        if meaning := setting.meaning + f" Type one, such as {setting.entry}, and press Enter." * bool(setting.entry):
            text("p", meaning, "hint")

    def update() -> None:
        if (value := _shown(name, desk.draft.get(name))) != known[0]:
            known[0] = made.value = value

    return update
