"""Column names as people write them, and the time unit that a name may carry."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

TIME_WORDS = {
    **dict.fromkeys(("day", "days", "daily"), "day"),
    **dict.fromkeys(("week", "weeks", "weekly", "wk", "wks"), "week"),
    **dict.fromkeys(("month", "months", "monthly", "mo"), "month"),
    **dict.fromkeys(("quarter", "quarters", "quarterly"), "quarter"),
    **dict.fromkeys(("year", "years", "yearly", "annual", "annum", "yr", "yrs"), "year"),
}
CURRENCY_CODES = (
    "usd",
    "eur",
    "gbp",
    "jpy",
    "cny",
    "rmb",
    "chf",
    "cad",
    "aud",
    "inr",
    "sek",
    "nok",
    "dkk",
    "pln",
    "kr",
)
_FILLERS = {"per", "in", "a", "of", "unit", "units", "pcs", "pieces", *CURRENCY_CODES}

# The spellings of each field. For labels, an earlier one wins where a table has several.
_ITEM = (
    "item, sku, item code, item id, item number, item no, sku code, sku id, product code, product id, part number, "
    "part no, article number, code, product, part, article, material, item name, product name, name, id, index"
)
_SUPPLIER = "supplier, vendor, supplier name, vendor name, supplier id, vendor id, supplier code, vendor code"
ITEMS = {
    "item": _ITEM,
    "demand": "demand, demand rate, mean demand, demand mean, average demand, avg demand, usage",
    "demand_std": "demand std, demand sd, demand stdev, demand std dev, std demand, std, sd, stdev, std dev, sigma, "
    "standard deviation, demand standard deviation, standard deviation demand, demand deviation",
    "minor_cost": "minor cost, minor ordering cost, minor order cost, minor setup cost, order cost, ordering cost, "
    "setup cost, cost per order, line cost",
    "holding_cost": "holding cost, holding, carrying cost, storage cost, warehouse holding cost, "
    "inventory holding cost",
    "delivery_cost": "delivery cost, outbound cost, cost per delivery, outbound transportation cost",
    "retailer_holding_cost": "retailer holding cost, retail holding cost, retailer holding, store holding cost",
    "lead_time": "lead time, lead, lt, supplier lead time",
    "supplier": _SUPPLIER,
}
SUPPLIERS = {
    "supplier": _SUPPLIER + ", name, location, site, place, id, index",
    "stopover_cost": "stopover cost, stopover, stop cost, visit cost, pickup cost, cost per stop, cost per visit, "
    "order cost, ordering cost, cost per order, order fee, fixed order cost, fixed cost, major cost, delivery cost, "
    "delivery fee, delivery charge",
    "x": "x, easting, x coordinate, x km",
    "y": "y, northing, y coordinate, y km",
    "latitude": "latitude, lat",
    "longitude": "longitude, lon, lng, long",
}
HISTORY = {
    "item": _ITEM,
    "date": "date, sale date, sales date, order date, invoice date, transaction date, "
    "day, week, month, period, timestamp",
    "quantity": "quantity, qty, quantity sold, qty sold, units, units sold, sold, sales, demand",
}
POLICY = {
    "item": _ITEM,
    "k": "k, multiplier",
    "order_interval": "order interval, interval, order every, every, order cycle, cycle, review period",
    "f": "f, deliveries",
    "z": "z, safety factor",
    "safety_stock": "safety stock",
    "order_up_to": "order up to, order up to level, max level, target stock",
}
LABEL_FIELDS = ("item", "supplier")


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W_]+|%", spaced.lower())


@lru_cache(maxsize=4096)
def _keys(name: str) -> tuple[str, str, str | None]:
    """The name run together, the same without fillers and its time unit, and that unit."""
    words = _words(name)
    units = {TIME_WORDS[word] for word in words if word in TIME_WORDS}
    bare = (word for word in words if word not in _FILLERS and (word not in TIME_WORDS or len(units) > 1))
    return "".join(words), "".join(bare), next(iter(units), None)


class Vocabulary:
    def __init__(self, fields: Mapping[str, str]) -> None:
        self._spellings: dict[str, tuple[str, int]] = {}
        for field, spellings in fields.items():
            for rank, spelling in enumerate(spellings.split(", ")):
                self._spellings |= {key: (field, rank) for key in _keys(spelling)[:2] if key}

    def match(self, cell: object) -> tuple[str, int, str | None] | None:
        """The field that a header names, the rank of that spelling, and its time unit."""
        if not isinstance(cell, str) or len(cell) > 200:
            return None
        whole, bare, unit = _keys(cell)
        if whole in self._spellings:
            return *self._spellings[whole], None
        return (*self._spellings[bare], unit) if bare in self._spellings else None


def resembles(header: str, field: str) -> bool:
    return field.replace("_", "") in _keys(header)[0]
