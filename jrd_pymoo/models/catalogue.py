"""What orders need to know of items and suppliers, beside the figures that a plan is made from."""

from collections.abc import Mapping
from typing import TypedDict, cast

from ..basics import checks
from ..basics.arrays import Columns
from ..basics.text import shorten

# An item that is never taken to have stopped, and one that is not stocked.
MARKS = ("regular", "on-demand")
# For each code that is not itself bought: how many of which items it is.
Conversions = dict[str, dict[str, float]]


class Catalogue(TypedDict, total=False):
    """The dictionaries are by the name of an item, a supplier or a code. docs/files.md has their meanings."""

    description: dict[str, str]
    supplier_code: dict[str, str]
    purchase_unit: dict[str, str]
    purchase_size: dict[str, float]
    purchase_price: dict[str, float]
    life_cycle: dict[str, str]
    address: dict[str, str]
    currency: dict[str, str]
    order_days: dict[str, str]
    closed: dict[str, str]
    conversions: Conversions
    locations: list[str]
    discontinued: list[str]


# A release that passed these over would order other quantities.
BINDING = ("life_cycle", "order_days", "closed", "conversions", "locations")


def _checked(place: str, topic: str, value: object) -> object:
    if topic == "conversions" and isinstance(value, Mapping):
        return {str(item): checks.number(place, units, positive=True) for item, units in value.items()}
    if topic in ("purchase_size", "purchase_price"):
        return checks.number(place, value, positive=True)
    if topic == "life_cycle":
        return checks.one_of(place, value, MARKS)
    if topic == "conversions" or not isinstance(value, str):
        raise ValueError(
            f"{place} is {shorten(repr(value))}: give {'units by item' if topic == 'conversions' else 'text'}"
        )
    return value


class _Checked(dict[str, object]):
    """Copies of an instance share their catalogue, which is then not checked again. It is pickled as a plain one."""

    def __reduce__(self) -> tuple[type, tuple[dict[str, object]]]:
        return dict, (dict(self),)


def checked_catalogue(given: object) -> Catalogue:
    """A copy, without the topics that are empty."""
    if isinstance(given, _Checked):
        return cast(Catalogue, given)
    if not isinstance(given, Mapping | None):
        raise ValueError(
            f"catalogue is {shorten(repr(given))}: give a dictionary, as in {{'description': {{'A': 'Tea'}}}}"
        )
    found = _Checked()
    for topic, values in ((topic, values) for topic, values in (given or {}).items() if values):
        checks.one_of("a topic of the catalogue", topic, Catalogue.__annotations__)
        if topic in ("locations", "discontinued"):
            found[topic] = [values] if isinstance(values, str) else list(map(str, values))
        elif isinstance(values, Mapping):
            found[topic] = {
                str(name): _checked(f"{topic} of '{shorten(name)}'", topic, value) for name, value in values.items()
            }
        else:
            raise ValueError(f"{topic} is {shorten(repr(values))}: give a dictionary by name")
    return cast(Catalogue, found)


def described(table: Columns, catalogue: Catalogue) -> Columns:
    """With each item's description beside its name, if there are any."""
    if not (descriptions := catalogue.get("description")) or "item" not in table:
        return table
    columns = list(table.items())
    texts = [descriptions.get(str(name), "") for name in table["item"]]
    columns.insert(list(table).index("item") + 1, ("description", texts))
    return dict(columns)
