"""Price breaks and freight, as price lists and tables of suppliers state them."""

from pathlib import Path

import numpy as np
import pytest

import jrd_pymoo as jrd
from jrd_pymoo.tables.output.workbook import to_workbook

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
OPTIONS = {"major_cost": 50, "minor_cost": 2, "holding_rate": 0.25}
ITEMS = {"item": ["TEA", "RICE"], "demand": [900, 400], "demand_std": [50, 30], "supplier": ["North", "South"]}
PRICED = ITEMS | {"unit_price": [4, 2]}
BREAKS = {"item": ("TEA", "TEA"), "min_quantity": (100, 300), "unit_price": (3.5, 3)}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "items.csv").write_text(text)
        return jrd.read_instance(tmp_path / "items.csv", **OPTIONS | options)

    return read


def test_several_rows_of_a_price_list(read):
    instance = read(
        "item,supplier,preferred,Min Qty,unit cost,demand,demand std,valid to\n"
        "TEA,NORTH,,300,3,,,\nTEA,North,yes,10,4,900,50,\nTEA,,,100,3.5,,,\nTEA,North,,200,1,,,2020-01-01\n"
        "TEA,East,,1,5,900,50,\nTEA,East,,50,2,,,\nRICE,South,,,2,400,30,\n"
    )
    assert instance.price_breaks == BREAKS and instance.unit_price.tolist() == [4, 2]
    assert instance.min_order_quantity.tolist() == [10, 0] and instance.holding_cost.tolist() == [1, 0.5]


def test_breaks_follow_the_currency_and_the_purchase_unit(read, tmp_path):
    head = "item,min qty,purchase price,currency,purchase uom,demand,demand std\nTEA,0,96,SEK,Box of 12,900,50\n"
    rates = {"exchange_rates": {"SEK": 0.5}}
    listed = read(head + "TEA,100,84,SEK,Box of 12,,\nTEA,300,72,SEK,Box of 12,,\n", **rates)
    apart = read(head, price_breaks=BREAKS | {"unit_price": [84, 72]}, **rates)
    assert listed == apart and listed.price_breaks == BREAKS
    orders = jrd.propose_orders(jrd.StochasticPlan(listed, 0.3, 1, 1), {"item": ["TEA"], "on_hand": [0]})
    assert (orders.table()["unit_price"], orders.table()["pack_price"]) == ([3], [72])
    with pytest.raises(jrd.InputError, match=r"row 1, column 'currency': is not the currency"):
        read(head, price_breaks=BREAKS | {"currency": ["USD", "SEK"]}, **rates)


def test_a_table_of_its_own(tmp_path):
    assert jrd.read_instance(PRICED, price_breaks=BREAKS, **OPTIONS).price_breaks == BREAKS
    sheet = {"SKU": ["tea", "TEA", "TEA", "RICE", "GONE"], "From Qty": [300, 1, 100, 0, 5], "Price": [3, 4, 3.5, 2, 1]}
    Path(book := tmp_path / "book.xlsx").write_bytes(to_workbook({"items": ITEMS, "Price breaks": sheet}))
    with pytest.warns(jrd.InputNotice, match="left out 'GONE'"):
        instance = jrd.read_instance(book, **OPTIONS)
    assert instance == jrd.read_instance(PRICED, price_breaks=BREAKS, **OPTIONS)
    assert jrd.read_instance(PRICED, price_breaks={name: [] for name in BREAKS}, **OPTIONS).price_breaks is None


@pytest.mark.parametrize(
    ("items", "change", "message"),
    [
        (PRICED, {"min_quantity": [100, 100]}, "row 2, column 'unit_price': is a second price for 'TEA' from 100"),
        (PRICED, {"min_quantity": [100, "many"]}, "row 2, column 'min_quantity': 'many' is not a number"),
        (PRICED, {"unit_price": [3, 0]}, "row 2, column 'unit_price': is 0"),
        (PRICED, {"item": ["A", "B"]}, "none of its items"),
        (ITEMS | {"unit_price": [None, 2], "holding_cost": [1, 1]}, {}, "has price breaks but no price under them"),
    ],
)
def test_faults_are_placed(items, change, message):
    with pytest.raises(jrd.InputError, match=message):
        jrd.read_instance(items, price_breaks=BREAKS | change, **OPTIONS)


def test_breaks_that_cannot_hold_are_left_out_aloud():
    for change, words in (({"unit_price": [3.5, 36]}, "price would rise"), ({"supplier": ["", "East"]}, "another")):
        with pytest.warns(jrd.InputNotice, match=words):
            instance = jrd.read_instance(PRICED, price_breaks=BREAKS | change, **OPTIONS)
        assert instance.price_breaks["unit_price"] == (3.5,)


@pytest.mark.parametrize("headers", [("Freight", "Free shipping over"), ("Frachtkosten", "Frei Haus ab")])
def test_freight_in_the_table_of_suppliers(headers):
    suppliers = {"supplier": ["North", "South"], headers[0]: [25, 10], headers[1]: [500, None]}
    instance = jrd.read_instance(PRICED, suppliers=suppliers, **OPTIONS | {"major_cost": None})
    assert instance.freight_cost.tolist() == [25, 10] and instance.free_freight_value.tolist() == [500, np.inf]
    with pytest.raises(jrd.InputError, match="which a free_freight_value needs"):
        jrd.read_instance(ITEMS | {"holding_cost": [1, 1]}, suppliers=suppliers, minor_cost=1)


def test_free_freight_without_any_freight_needs_a_decision():
    suppliers = {"supplier": ["North", "South"], "Delivery fee": [25, 10], "Free delivery over": [500, "never"]}
    with pytest.warns(jrd.InputNotice, match="'North' have free freight.*freight_cost=\"Delivery fee\""):
        jrd.read_instance(PRICED, suppliers=suppliers, **OPTIONS)
    instance = jrd.read_instance(PRICED, suppliers=suppliers, columns={"freight_cost": "Delivery fee"}, **OPTIONS)
    assert instance.freight_cost.tolist() == [25, 10] and not instance.stopover_cost.any()
