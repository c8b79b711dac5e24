"""Stock, sales and price lists as buyers' own systems export them."""

import csv
import io
import json
import warnings
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd
from jrd_pymoo.tables.output.text import csv_file

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
TODAY = date(2027, 1, 4)
COSTS = {"major_cost": 20, "minor_cost": 2, "holding_cost": 0.02, "lead_time": "14d", "time_unit": "week"}
WEEKS = [TODAY - timedelta(weeks=ago) for ago in range(12, 0, -1)]


def table(text):
    """Rows end in a bar."""
    header, *rows = csv.reader(io.StringIO(text.replace("|", "\n")))
    return dict(zip(header, map(list, zip(*rows, strict=True)), strict=True))


def weekly(header, *rows):
    """Each row comes every week. {d} is its date and {n} its number."""
    return table("|".join([header, *(row.format(d=day, n=n) for n, day in enumerate(WEEKS) for row in rows)]))


def instance_of(items="item|TEA|JAM", **options):
    columns = table(items)
    count = len(next(iter(columns.values())))
    return jrd.read_instance(columns | {"demand": [700] * count, "demand_std": [9] * count}, **COSTS | options)


def positions(stock, instance=None, **options):
    plan = jrd.StochasticPlan(instance or instance_of(), 4, 1, 1)
    lines = jrd.propose_orders(plan, table(stock), date=TODAY, start=TODAY, **options).table()
    return dict(zip(lines["item"], lines["stock_position"], strict=True))


def demands(history, **options):
    instance = jrd.read_instance(history=history, **COSTS | options)
    return dict(zip(instance.names, instance.demand.round(6).tolist(), strict=True))


def notes(level, work, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        work(*arguments, **options)
    return " ".join(str(each.message) for each in caught if each.message.level == level)


@pytest.mark.parametrize(
    "stock",
    [
        "item,lot,on_hand,expiry_date|TEA,1,400,2027-01-03|TEA,2,100,2027-01-04|TEA,3,50,",
        "item,location,on_hand,status|TEA,A,400,Damaged|TEA,A,9,On hold|TEA,B,150,OK",
        "item,on_hand,damaged,blocked,expired qty|TEA,200,10,15,25",
        "item,lot,on_hand,blocked|TEA,1,200,yes|TEA,2,150,no",
        "Product,Location,Quantity|TEA,WH/Stock,150|TEA,Virtual Locations/Scrap,30|TEA,Partners/Vendors,-900",
        "Item Code,Actual Qty,Ordered Qty,Reserved Qty,Reserved Stock,Reserved for Production|TEA,400,50,50,20,250",
        "item,warehouse,on_hand|TEA,Main,100|TEA,Shop,50|TEA,Total,150|Total,,150",
        "item,lot,on_hand|TEA,,150|TEA,1,100|TEA,2,50|,,150",
        "item,warehouse,on_hand|TEA,A,50|TEA,B,25|TEA,C,75",
        "item,lot,on_hand,on_order|TEA,1,10,120|TEA,2,10,120|TEA,3,10,120",
        "item,on_hand,on_order|TEA,150,-20|,1,0",
        "SKU,Location,Incoming (not editable),Unavailable (not editable),Committed (not editable),On hand (current)|"
        "TEA,Main,100,5,15,70|TEA,Pop-up,not stocked,not stocked,not stocked,not stocked",
        "ID,Type,SKU,Name,In stock?,Stock,Backorders allowed?|7,simple,TEA,Green tea,1,150,0",
        "Item Name,SKU,Stock On Hand,Committed Stock,Available for Sale|Green tea,TEA,170,20,150",
        "Material,Plant,Storage Location,Unrestricted,In Quality Insp.,Blocked|TEA,1,1,100,7,9|TEA,1,2,50,0,0",
        "Artikelnummer,Bezeichnung,Lagerbestand,Reserviert,Bestellt|TEA,Tee,100,10,60",
        "Référence,Désignation,Quantité en stock,Réservé|TEA,Thé,160,10",
        "item,on_hand,Qty Reserved,Qty Damaged,Damaged value,Reserved for transfer|TEA,200,20,20,99,10",
        "item,on_hand,Unavailable,Damaged (not editable),Quality control|TEA,200,50,30,15",
        "item,lot,on_hand,Sellable,QC status|TEA,1,150,yes,passed|TEA,2,50,no,|TEA,3,9,yes,failed",
        "item,location,on_hand|TEA,Lost Creek,100|TEA,Broken Arrow,50",
        "Artikelcode,Magazijn,Voorraad|TEA,A,100|TEA,B,50",
    ],
)
def test_stock_that_can_be_sold(stock):
    assert positions(stock)["TEA"] == 150


def test_choices_about_stock():
    assert positions("item,on_hand,A,B|TEA,180,10,20", columns={"backorders": ["A", "B"]})["TEA"] == 150
    assert positions("item,Available,Reserved|TEA,150,20", columns={"on_hand": "Available"})["TEA"] == 150
    assert positions("item,on_hand|TEA,|JAM,3", blank_stock="zero") == {"TEA": 0, "JAM": 3}
    assert "'Red tag' is counted" in notes("decision", positions, "item,on_hand,status|TEA,5,Red tag|JAM,1,")
    assert "added up" in notes("decision", positions, "item,location,on_hand,on_order|TEA,A,1,50|TEA,B,2,50|JAM,A,1,0")
    assert "'Expiring soon'" in notes("decision", positions, "item,on_hand,Expiring soon,Colour|TEA,5,1,red|JAM,1,,")


@pytest.mark.parametrize(
    "sales",
    [
        (
            "item,date,quantity,Voucher Type",
            "TEA,{d},-80,Delivery Note",
            "TEA,{d},10,Delivery Note",
            "TEA,{d},285,Purchase Receipt",
            "TEA,{d},-5,Stock Entry",
        ),
        ("item,date,quantity", "TEA,{d},-30", "TEA,{d},-40", "TEA,{d},285"),
        (
            "Date,Product,From,To,Quantity",
            "{d},TEA,WH/Stock,Partners/Customers,75",
            "{d},TEA,Partners/Customers,WH/Stock,5",
            "{d},TEA,Partners/Vendors,WH/Stock,280",
            "{d},TEA,WH/Stock,WH/Shelf,9",
        ),
        ("item,date,quantity,Type", "TEA,{d},95,Invoice", "TEA,{d},20,Credit Note", "TEA,{d},-5,Credit Note"),
        ("item,date,quantity,Type", "TEA,{d},30,Invoice", "TEA,{d},25,Credit card", "TEA,{d},15,Bank transfer"),
        ("order id,item,date,quantity", "S{n},TEA,{d},35", "S{n},TEA,{d},35", "T{n},TEA,{d},35"),
        ("order id,line,item,date,quantity", "S{n},1,TEA,{d},35", "S{n},2,TEA,{d},35"),
        ("item,date,quantity,UOM,UOM Conversion Factor", "TEA,{d},5,Box,12", "TEA,{d},10,Nos,1"),
        (
            "StockCode,Description,InvoiceDate,Quantity",
            "TEA,Manual tea press,{d},70",
            "POST,POSTAGE,{d},3",
            "M,Manual,{d},1",
            "BANK CHARGES,Bank Charges,{d},8",
        ),
        ("Fecha,Producto,PrecioUnitario,Cantidad,TotalVenta,IDCliente", "{d},TEA,9,70,630,10{n}"),
        ("Rechnungsdatum,Artikelnummer,Menge", "{d},TEA,70"),
        ("Date de vente,Code article,Quantité", "{d},TEA,70"),
        ("Data,Produto,Quantidade", "{d},TEA,70"),
        ("Data,Codice articolo,Quantita", "{d},TEA,70"),
        ("Factuurdatum,Artikelcode,Aantal", "{d},TEA,70"),
        ("item,date,quantity,Is Return", "TEA,{d},90,0", "TEA,{d},20,1"),
        ("Invoice,item,date,quantity", "INV-{n},TEA,{d},90", "CN-{n},TEA,{d},20"),
        ("item,date,In Qty,Out Qty,Voucher Type", "TEA,{d},0,-70,Delivery Note", "TEA,{d},280,0,Purchase Receipt"),
        ("item,date,quantity,Direction", "TEA,{d},70,OUT", "TEA,{d},280,IN"),
        ("item,date,quantity,Operation Type", "TEA,{d},70,Delivery Orders", "TEA,{d},280,Receipts"),
        ("Datum,Artikel,Menge,Belegart", "{d},TEA,90,Rechnung", "{d},TEA,20,Gutschrift"),
        ("item,date,quantity,Payment type,UOM", "TEA,{d},60,Invoice,pcs", "TEA,{d},10,Credit,Each"),
        ("Month,when,item,quantity", "1,{d},TEA,70"),
        ("Reference,Item Name,date,quantity", "S{n},TEA,{d},70"),
    ],
)
def test_sales_that_are_sales(sales):
    assert demands(weekly(*sales)) == {"TEA": 70}


def test_long_and_wide_tables_are_told_apart():
    assert demands(weekly("dt,Lager,rope,Year,Weekday Name", "{d},70,5,2026,Monday")) == {"Lager": 70, "rope": 5}
    for rows in (["{d},TEA,9,70,630", "{d},JAM,4,20,80"], ["{d},11,9,70,630", "{d},12,4,20,80", "{d},13,4,1,4"]):
        with pytest.raises(jrd.InputError, match="no column 'item'"):
            demands(weekly("Päivä,Tuote,Hinta,Määrä,Summa", *rows))
    with pytest.raises(jrd.InputError, match="several units for 'TEA'"):
        demands(weekly("item,date,quantity,UOM", "TEA,{d},5,Box", "TEA,{d},10,Nos"))


@given(box=st.integers(2, 24), jams=st.integers(1, 3), sold=st.lists(st.integers(1, 9), min_size=4, max_size=4))
def test_conversions_in_sales_and_in_stock(box, jams, sold):
    conversions = table(f"code,item,quantity|BOX,OLD,{box}|OLD,TEA,|KIT,BOX,1|KIT,JAM,{jams}")
    codes = list(zip(("TEA", "OLD", "BOX", "KIT"), sold, strict=True))
    expected = {"TEA": sold[0] + sold[1] + box * (sold[2] + sold[3]), "JAM": jams * sold[3]}
    history = weekly("item,date,quantity", *(f"{code},{{d}},{units}" for code, units in codes))
    assert demands(history, conversions=conversions) == expected
    instance = instance_of("item|TEA|JAM|OLD", conversions=conversions)
    assert positions("|".join(["item,on_hand", *(f"{code},{units}" for code, units in codes)]), instance) == expected


def test_a_replaced_code_and_a_circle():
    instance = instance_of("item,replaced_by|TEA,TEA-2|TEA-2,")
    assert positions("item,on_hand|TEA,5|TEA-2,150", instance) == {"TEA-2": 155}
    with pytest.raises(ValueError, match="go round in a circle"):
        instance_of(conversions=table("code,item|TEA,JAM|JAM,TEA"))


def test_locations_hold_for_sales_and_stock_and_stay_with_the_plan(tmp_path):
    history = weekly("item,date,quantity,store", "TEA,{d},70,North", "TEA,{d},5,South", "TEA,{d},1,West")
    assert demands(history, locations=["north", "West"]) == {"TEA": 71}
    assert "no transfers" in notes("assumed", demands, history)
    plan = jrd.StochasticPlan(jrd.read_instance(history=history, locations="North", **COSTS), 4, 1, 1)
    jrd.save_plan(plan, tmp_path / "plan.json")
    instance, stock = jrd.load_plan(tmp_path / "plan.json").instance, "item,location,on_hand|TEA,North/A,9|TEA,South,5"
    assert positions(stock, instance) == {"TEA": 9} and positions(stock, instance, locations="South") == {"TEA": 5}
    with pytest.raises(jrd.InputError, match="no row for 'East'"):
        demands(history, locations="East")


@pytest.mark.parametrize(
    ("items", "options"),
    [
        ("item,Selling Price,Supplier Price|TEA,10,4", {}),
        ("item,purchase_uom,pack_quantity,purchase_price|TEA,Case,12,48", {}),
        ("item,purchase_uom,unit_cost|TEA,Box of 12,4", {}),
        ("item,supplier,unit_cost,End Date|TEA,North,4,9999-12-31|TEA,East,3,2020-12-31", {}),
        ("item,supplier,unit_cost,currency|TEA,North,5,EUR|TEA,East,400,JPY", {"exchange_rates": {"jpy": 0.01}}),
        ("item,supplier,min_qty,unit_cost|TEA,North,300,3|TEA,North,1,4", {}),
        ("Item Code,Valuation Rate,Disabled,Maintain Stock|TEA,4,0,1|JAM,2,1,1|FEE,2,0,0", {}),
        ("item,unit_cost,Status|[TEA] Green tea,4,Active|[JAM] Jam,2,Inactive", {}),
    ],
)
def test_what_is_bought_at_what_price(items, options):
    instance = instance_of(items, prefer_supplier="cheapest", **options)
    assert instance.names == ("TEA",) and instance.unit_price == pytest.approx([4])


@pytest.mark.parametrize(
    ("items", "options", "message"),
    [
        ("item,unit_cost,currency|TEA,4,EUR|JAM,300,JPY", {}, "mixes the currencies.*--exchange-rate"),
        ("item,purchase_uom,purchase_price|TEA,Case,48", {}, "purchase unit of unknown size"),
        (
            "item,supplier|TEA,N",
            {"suppliers": table("supplier,order_cost,order_days|N,5,Soon")},
            "row 1.*give weekdays",
        ),
        ("item,supplier|TEA,N", {"suppliers": table("supplier,order_cost,closed|N,5,May")}, "row 1.*'closed'"),
    ],
)
def test_price_lists_that_are_refused(items, options, message):
    with pytest.raises(jrd.InputError, match=message):
        instance_of(items, **options)


@pytest.mark.parametrize("history", [None, weekly("item,date,quantity", "TEA,{d},700", "JAM,{d},700")])
def test_suppliers_days_and_closures(history):
    suppliers = "supplier,order_cost,lead_time_days,order_days,closed|N,20,7,Thu,2027-01-25..2027-02-21|S,20,3,Tue,"
    plan = jrd.StochasticPlan(instance_of("item,supplier|TEA,N|JAM,S", suppliers=table(suppliers)), 4, 1, 1)
    calendar = jrd.order_calendar(plan, TODAY, 60).orders
    days = {
        name: [
            (when - TODAY).days for when, item in zip(calendar["date"], calendar["item"], strict=True) if item == name
        ]
        for name in ("TEA", "JAM")
    }
    assert days == {"TEA": [3, 17, 59], "JAM": [1, 29, 57]}
    ordered = {}
    for ahead in (0, 1, 2, 3, 17, 24, 31):
        stock = {"item": ["TEA", "JAM"], "on_hand": [0, 0]}
        lines = jrd.propose_orders(plan, stock, history=history, date=TODAY + timedelta(ahead), start=TODAY).table()
        ordered |= {
            (ahead, item): (units, (arrival - TODAY).days)
            for item, units, arrival in zip(lines["item"], lines["quantity"], lines["arrival"], strict=True)
        }
    assert list(ordered) == [(1, "JAM"), (3, "TEA"), (17, "TEA")] and ordered[1, "JAM"][1] == 4
    # The order before the closure lasts until one on the first Thursday after it, or on the next turn, can arrive.
    assert ordered[17, "TEA"][0] > 0.95 * 100 * (52 + 7 - 17)


def test_purchase_orders_that_import_and_come_back_as_open_orders(run):
    Path("items.csv").write_text(
        "item,description,supplier,supplier_item_code,purchase_uom,conversion_factor,purchase_price,currency\n"
        "TEA,=Green <b>tea,North,N-771,Case,12,4800,JPY\nRICE,Rice,North,N-3,,,200,JPY\nJAM,Jam,South,,,,3,EUR\n"
    )
    Path("suppliers.csv").write_text("supplier,order_cost,address,city\nNorth,20,1 <i>Dock Road,Kobe\nSouth,20,,\n")
    Path("sales.csv").write_text(
        csv_file(weekly("item,date,quantity", *(f"{name},{{d}},70" for name in ("TEA", "RICE", "JAM"))))
    )
    Path("stock.csv").write_text("item,on_hand\nTEA,0\nRICE,0\nJAM,0\n")
    flags = "--minor-cost 2 --holding-rate 25% --lead-time 14d --cycle weeks --points 2 --exchange-rate JPY=0.01"
    status, _, told = run(
        f"solve items.csv --suppliers suppliers.csv --history sales.csv {flags} --start {TODAY} --out plan"
    )
    assert status == 0 and "To decide" not in told and "routine notes" in told and "minor cost is" not in told
    assert "Rice" in Path("plan/plan.csv").read_text() and "<b>" not in Path("plan/report.html").read_text()
    command = f"orders plan --stock stock.csv --history sales.csv --date {TODAY} --json"
    lines = json.loads(run(f"{command} --out day --buyer", "Corner Shop, <u>High Street")[1])["lines"]
    units = dict(zip(lines["item"], lines["quantity"], strict=True))
    page, total = Path("day/orders.html").read_text(), 400 * units["TEA"] + 200 * units["RICE"]
    shown = ["PO-20270104-1", "N-771", "&lt;i&gt;Dock Road, Kobe", "Corner Shop, &lt;u&gt;", f"Total: {total:,.2f} JPY"]
    assert all(text in page for text in shown) and "<b>" not in page and "'=Green" in Path("day/orders.csv").read_text()
    expected = {
        "North": {"TEA": (units["TEA"] / 12, 4800), "RICE": (units["RICE"], 200)},
        "South": {"JAM": (units["JAM"], 3)},
    }
    for name, supplier, *columns in (
        ("odoo", "partner_id", "order_line/product_id", "order_line/product_qty", "order_line/price_unit"),
        ("erpnext", "Supplier", "Item Code (Items)", "Quantity (Items)", "Rate (Items)"),
    ):
        imported = {}
        for row in csv.DictReader(Path(f"day/{name}.csv").read_text().splitlines()):
            if any(cell for header, cell in row.items() if "order_line" not in header and "(Items)" not in header):
                order = imported[row[supplier]] = {}
            order[row[columns[0]]] = float(row[columns[1]]), float(row[columns[2]])
        assert imported == expected
        assert json.loads(run(f"{command} --open-orders day/{name}.csv")[1])["lines"]["item"] == []


@pytest.mark.parametrize(
    "listed",
    [
        "Order Reference,Status,Expected Arrival,Order Lines/Product,Order Lines/Quantity,Order Lines/Received Qty|"
        "P1,Purchase Order,2027-01-09 10:00:00,[JAM] Jam,5,5|,,,[TEA] Tea,200,50|"
        "P2,RFQ,2027-01-09,[JAM] Jam,1,0|,,,[TEA] Tea,9,0",
        "ID,Status,Item Code (Items),Quantity (Items),Received Qty (Items),UOM Conversion Factor (Items),"
        "Required By (Items)|"
        "P1,To Receive and Bill,JAM,1,1,1,2027-01-09|,,TEA,20,5,10,2027-01-09|P2,Closed,TEA,9,0,1,2027-01-09",
        "Date,Required By,Purchase Order,Status,Item Code,Qty,Received Qty,Pending Qty|"
        "2027-01-02,2027-01-09,P1,To Receive,TEA,200,50,150",
    ],
)
def test_open_orders_from_odoo_and_erpnext(listed):
    assert positions("item,on_hand|TEA,0|JAM,0", open_orders=table(listed)) == {"TEA": 150, "JAM": 0}


def test_descriptions_come_from_the_sales_and_show_beside_each_item():
    history = weekly("SKU,Description,date,quantity", "TEA,Green tea,{d},40", "TEA,Green tea,{d},29", "TEA,wet,{d},1")
    for items in (None, {"item": ["TEA"]}):
        plan = jrd.StochasticPlan(jrd.read_instance(items, history=history, **COSTS), 4, 1, 1)
        orders = jrd.propose_orders(plan, {"item": ["TEA"], "on_hand": [0]}, date=TODAY)
        tables = plan.table(), orders.table(), orders.running_out, jrd.order_calendar(plan, TODAY, 7).orders
        assert np.all([each["description"] == ["Green tea"] for each in tables])


def test_a_rule_keeps_its_catalogue_and_knows_no_order_days(tmp_path):
    suppliers = table("supplier,order_cost,order_days|N,20,Mon")
    rule = jrd.reorder_rule(
        instance_of("item,description,supplier|TEA,Tea,N", suppliers=suppliers), 7, backorder_cost=1
    )
    jrd.save_rule(rule, tmp_path / "rule.json")
    assert jrd.load_rule(tmp_path / "rule.json") == rule and rule.quantities([0]) > 1400
