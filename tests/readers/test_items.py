import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jrd_pymoo as jrd
from jrd_pymoo.tables.numbers import read_number

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
CLEAN = "item,demand,minor_cost,holding_cost\n007,1200,45.5,1\nCafé,30,46,2.25\n"
EXPECTED = jrd.FuzzyInstance(
    names=["007", "Café"], demand=[1200, 30], minor_cost=[45.5, 46], holding_cost=[1, 2.25], major_cost=9
)


@pytest.fixture
def read(tmp_path):
    def read(items, **options):
        tables = {name: value for name, value in options.items() if name in ("suppliers", "distances", "history")}
        for name, content in {"items": items, **tables}.items():
            options[name] = tmp_path / f"{name}.csv"
            options[name].write_bytes(content if isinstance(content, bytes) else content.encode())
        return jrd.read_instance(**{"major_cost": 9, **options})

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace(",", "\t").replace("\n", "\r"),
        CLEAN.replace("é", "e\u0301").replace(",", ", "),
        "sep=;\nitem;demand;minor_cost;holding_cost\n007;1.200;45,5 €;1\nCafé;30;46,00 €;2,25\n;;;\n",
        "item;demand;minor_cost;holding_cost\n007;1\xa0200;45,5;1\nCafé;30;46;2,25",
        "Stock, 2026\n\nNote,SKU ,Annual Demand (units),Order cost ($),HoldingCost\n"
        'x,007,"1,200",$45.50,1\n\n,Café,3e1,$46,2.25\n',
    ],
)
def test_files_as_people_save_them(read, content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Болт оцинкованный Гайка Шайба"), ("cp932", "六角ナット"), ("gbk", "不锈钢垫片电缆")],
)
def test_code_pages_are_inferred_with_a_notice(read, encoding, name):
    with pytest.warns(jrd.InputNotice, match="--encoding"):
        assert read(CLEAN.replace("Café", name).encode(encoding)).names[1] == name


@pytest.mark.parametrize(
    ("content", "message", "option", "field", "value"),
    [
        (
            'item,demand,minor_cost,holding_cost\na,"1,234",4,1',
            "1.234 or 1234|1234 or 1.234.*--decimal",
            {"decimal": "point"},
            "demand",
            1234,
        ),
        (
            "item;demand;minor_cost;holding_cost\na;1.234;4;1",
            "--decimal",
            {"decimal": "point"},
            "demand",
            1.234,
        ),
        (
            CLEAN.replace("007", "Yoğurt").encode("cp1254"),
            "--encoding",
            {"encoding": "cp1254"},
            "names",
            "Yoğurt",
        ),
        (
            "item,demand,sd,minor_cost,holding_cost,lead_time\na,9,1,4,1,73",
            "--lead-time-unit",
            {"lead_time_unit": "days"},
            "lead_time",
            0.2,
        ),
        (
            "item,weekly demand,minor_cost,holding_cost\na,7,4,1",
            "--time-unit",
            {"time_unit": "year"},
            "demand",
            365,
        ),
        (
            "item,demand,sd,minor_cost,holding_cost,delivery_cost\na,9,1,4,1,2",
            "--model",
            {"model": "stochastic"},
            "demand_std",
            1,
        ),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(read, content, message, option, field, value):
    with pytest.raises(jrd.InputError, match=message):
        read(content)
    assert getattr(read(content, **option), field)[0] == pytest.approx(value)


@given(st.integers(-(10**11), 10**11), st.sampled_from([",.", ".,", " ,", "'."]))
def test_numbers_in_any_style(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert {read_number(text).point, read_number(text).comma} == {cents / 100, None}


@pytest.mark.parametrize("text", ["1,23,4", "12%", "1 2", "nan", "1e", "1.2.3", "--1", "1_000"])
def test_what_is_no_number(text):
    assert read_number(text)[:2] == (None, None)


def test_units_in_headers_and_cells(read):
    instance = read(
        "item,demand per week,demand std per week,minor cost,holding cost per month,lead time\na,7,2,4,1,73 days"
    )
    found = [getattr(instance, field)[0] for field in ("demand", "demand_std", "holding_cost", "lead_time")]
    assert found == pytest.approx([365, 2 * (365 / 7) ** 0.5, 12, 0.2])
    for header in ("lead time (hours)", "lead time, working days"):
        with pytest.raises(jrd.InputError, match="looks like lead_time"):
            read(f'item,demand,sd,minor_cost,holding_cost,"{header}"\na,9,1,4,1,0.5')
    with pytest.raises(jrd.InputError, match="no column 'holding_cost'"):
        read("item,demand,minor_cost,holding cost (%)\na,9,4,20")


def test_all_faults_come_together(read):
    items = "item,demand,sd,minor_cost,holding_cost,supplier\na,1,1,1,1,N\na,2,1,,1,N\nb,3,-1,1,1,W\n"
    items += "c,1,200,1,1,1,N\nTotal,6,,,,\n"
    with pytest.raises(jrd.InputError) as caught:
        read(items, suppliers="supplier,stopover_cost\nN,x\n")
    text = str(caught.value)
    for place in (
        "items.csv, row 3, column 'item': 'a' is a duplicate of row 2",
        "items.csv, row 3, column 'minor_cost': is empty",
        "items.csv, row 4, column 'sd': is -1",
        "items.csv, row 4, column 'supplier': 'W' is an unknown supplier",
        "items.csv, row 5: has 7 cells",
        "items.csv, row 6, column 'item': 'Total' is a totals row",
        "suppliers.csv, row 2, column 'stopover_cost': 'x' is not a number",
    ):
        assert place in text


def test_items_without_demand_are_set_aside(read):
    with pytest.warns(jrd.InputNotice, match="set aside.*'old'"):
        assert read(CLEAN + "old,0,,\n") == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n1,2", "no header row"),
        (b"PK\x03\x04junk", "Excel workbook"),
        (CLEAN + 'x,1,1,"1\ny,1,1,1\n', "quotation mark"),
        (CLEAN.replace("45.5", "$45").replace("46", "€46"), "mixes the currencies"),
        (CLEAN + "x,1,1,1\n" * 200_000, "limit of 200,000 rows"),
    ],
    ids=range(6),
)
def test_unusable_files(read, content, message):
    with pytest.raises(jrd.InputError, match=message):
        read(content)


ROUTED = "item,demand,sd,minor_cost,holding_cost,supplier\na,9,1,4,1,N\nb,9,1,4,1,s\n"


def test_matrix_in_any_order(read):
    matrix = "from,S,Depot,N\nN,5,2,\nS,-,3,6\nDepot,4,0,1\n"
    for suppliers in ({"suppliers": "supplier,stopover_cost\nN,7\nS,8\n"}, {}):
        instance = read(ROUTED, distances=matrix, cost_per_distance=1, **suppliers)
        assert instance.distances.tolist() == [[0, 1, 4], [2, 0, 5], [3, 6, 0]]
        assert instance.supplier.tolist() == [0, 1]
    with pytest.raises(jrd.InputError, match="no column for 'S'"):
        read(
            ROUTED,
            distances=matrix.replace("from,S", "from,T"),
            suppliers="supplier\nN\nS\n",
            cost_per_distance=1,
        )


def test_coordinates(read):
    flat = read(ROUTED, suppliers="supplier,x,y\nN,3,4\nwarehouse,0,0\ns,-3,4\n", cost_per_distance=1)
    assert flat.distances.tolist() == [[0, 5, 5], [5, 0, 6], [5, 6, 0]]
    globe = read(ROUTED, suppliers="supplier,lat,lon\nwarehouse,0,179.5\nN,90,0\ns,0,-179.5\n", cost_per_distance=1)
    assert globe.distances[0] == pytest.approx([0, 10_007.5, 111.19], rel=1e-4)
    assert "routing" not in jrd.solve(read(ROUTED)).cheapest().costs


def test_frames_and_one_workbook(examples, stochastic, tmp_path):
    frames = {
        name: pd.read_csv(examples / "stochastic" / f"{name}.csv") for name in ("distances", "suppliers", "items")
    }
    options = {"major_cost": 100, "cost_per_distance": 0.5}
    assert jrd.read_instance(**frames, **options) == stochastic
    assert (
        jrd.read_instance(**{n: f.set_index(f.columns[0]).rename_axis(None) for n, f in frames.items()}, **options)
        == stochastic
    )
    assert jrd.read_instance(**{n: f.to_dict("list") for n, f in frames.items()}, **options) == stochastic
    for titles in (frames, ("Sheet1", "Sheet2", "Sheet3")):
        with pd.ExcelWriter(tmp_path / "all.xlsx") as book:
            for title, frame in zip(titles, frames.values(), strict=True):
                frame.to_excel(book, sheet_name=title, index=False, startrow=2)
        assert jrd.read_instance(tmp_path / "all.xlsx", **options) == stochastic
    with pytest.raises(jrd.InputError, match="row 2, column 'demand': is empty"):
        jrd.read_instance(frames["items"].assign(demand=[1, np.nan, 1, 1]), major_cost=1)


def test_workbook_formats(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["item", "demand", "minor_cost", "holding_cost"],
        [7, 1200, 45.5, 1],
        ["Café", "30", 46, 2.25],
    ):
        book.active.append(row)
    book.active["A2"].number_format = "000"
    book.save(tmp_path / "items.xlsx")
    assert jrd.read_instance(tmp_path / "items.xlsx", major_cost=9) == EXPECTED
    book.active["D2"].number_format = "0%"
    book.save(tmp_path / "items.xlsx")
    with pytest.raises(jrd.InputError, match="%' is not a number"):
        jrd.read_instance(tmp_path / "items.xlsx", major_cost=9)


COSTS = "item,minor_cost,holding_cost,lead_time_days\na,4,1,7\nb,4,1,7\nnever,4,1,7\n"


def sales(dates, quantities, item="a"):
    return "".join(f"{item},{day},{quantity}\n" for day, quantity in zip(dates, quantities, strict=True))


@pytest.mark.parametrize(
    "style",
    [
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%y",
        "%d %b %Y",
        '"%B %d, %Y"',
        "%Y%m%d",
        "%Y-%m-%dT08:30:00",
        "%G-W%V",
    ],
)
def test_history_counts_weeks_without_sales(read, style):
    dates = pd.date_range("2025-01-06", periods=6, freq="7D").strftime(style)
    rows = sales(dates, [10, 12, 9, 14, 8, 13]) + sales(dates[[1, 1, 4, 4]], [5, 2, 4, "(1)"], "b")
    with warnings.catch_warnings(record=True, action="always") as caught:
        instance = read(COSTS, history="item,date,quantity\n" + rows)
    weekly = np.array([[10, 12, 9, 14, 8, 13], [0, 7, 0, 0, 3, 0]])
    assert instance.demand == pytest.approx(weekly.mean(axis=1) * 365 / 7)
    assert instance.demand_std == pytest.approx(weekly.std(axis=1, ddof=1) * (365 / 7) ** 0.5)
    told = " ".join(str(warning.message) for warning in caught)
    assert "intermittent" in told and "weeks: 'b'." in told and "no demand: 'never'" in told


def test_daily_and_monthly_history(read):
    daily = np.random.default_rng(0).poisson(20, 73)
    history = "item,date,quantity\n" + sales(pd.date_range("2025-01-01", periods=73).date, daily)
    by_week, by_day = read(COSTS, history=history), read(COSTS, history=history, history_period="day")
    assert by_week.demand[0] == by_day.demand[0] == pytest.approx(daily.sum() * 5)
    assert by_day.demand_std[0] == pytest.approx(daily.std(ddof=1) * 365**0.5)
    assert by_week.demand_std[0] == pytest.approx(daily[:70].reshape(10, 7).sum(axis=1).std(ddof=1) * (365 / 7) ** 0.5)
    monthly = read(COSTS, history="item,date,quantity\n" + sales(["2025-01-31", "2025-02-28", "2025-04-30"], [4, 8, 4]))
    assert (monthly.demand[0], monthly.demand_std[0]) == pytest.approx((48, np.std([4, 8, 0, 4], ddof=1) * 12**0.5))


def test_doubtful_dates(read):
    history = "item,date,quantity\n" + sales(["03/04/2025", "03/05/2025", "03/06/2025"], [1, 2, 3])
    with pytest.raises(jrd.InputError, match="'03/04/2025'.*--date-order dmy or --date-order mdy"):
        read(COSTS, history=history)
    assert [read(COSTS, history=history, date_order=order).demand[0] for order in ("dmy", "mdy")] == pytest.approx(
        [24, 730]
    )
    with pytest.raises(jrd.InputError, match="row 4, column 'date': nothing is sold"):
        read(
            COSTS,
            history="item,date,quantity\n" + sales(["2025-01-01", "2025-01-02", "2052-01-03"], [1, 2, 3]),
        )


def test_policy(stochastic):
    expected = jrd.StochasticPlan(stochastic, 14 / 365, [3, 2, 1, 1], [0, 1, 2, 3])
    names = {"item": stochastic.names[::-1]}
    for columns, options in [
        ({"order every (weeks)": [2, 2, 4, 6], "safety stock": expected.safety_stock[::-1]}, {}),
        ({"k": [1, 1, 2, 3], "order_up_to": expected.order_up_to[::-1]}, {"cycle_time": 14 / 365}),
    ]:
        plan = jrd.read_policy(names | columns, stochastic, **options)
        assert plan.objectives == pytest.approx(expected.objectives)
    with pytest.raises(jrd.InputError, match="(?s)no row for 'item 4'.*how often"):
        jrd.read_policy({"item": stochastic.names[:3], "z": [1, 1, 1]}, stochastic)


@pytest.mark.parametrize(("demand", "minor_cost"), [([1], [1, 1]), ([1, 1], 1), ([1], 1)])
def test_dictionary_columns_must_be_equally_long(demand, minor_cost):
    columns = {"item": ["a", "b"], "demand": demand, "minor_cost": minor_cost, "holding_cost": [1, 1]}
    with pytest.raises(jrd.InputError, match="unequal length"):
        jrd.read_instance(columns, major_cost=1)


def test_inf_in_a_matrix_is_no_direct_road(read):
    instance = read(ROUTED, distances="from,Depot,N,S\nDepot,0,1,Inf\nN,1,0,2\nS,∞,2,0\n", cost_per_distance=1)
    assert instance.distances.tolist() == [[0, 1, 3], [1, 0, 2], [3, 2, 0]]


@pytest.mark.parametrize("column", ["z", "safety_stock", "order_up_to"])
def test_a_policy_with_negative_safety_stock_is_priced(stochastic, column):
    expected = jrd.StochasticPlan(stochastic, 0.08, [2, 1, 1, 1], [-0.5, 1, -1.4, 0])
    policy = {"item": stochastic.names, "k": expected.k, column: getattr(expected, column)}
    with pytest.warns(jrd.InputNotice, match="'item 1', 'item 3' is negative"):
        plan = jrd.read_policy(policy, stochastic, cycle_time=0.08)
    spread = stochastic.demand_std * np.sqrt(expected.k * 0.08 + stochastic.lead_time)
    at_zero = jrd.StochasticPlan(stochastic, 0.08, expected.k, 0)
    assert plan.cost == pytest.approx(at_zero.cost + stochastic.holding_cost @ (expected.z * spread))
    assert plan.shortage == pytest.approx(jrd.simulate(plan, replications=40).shortage.mean, rel=0.03)
    assert jrd.StochasticPlan(stochastic, 0.08, 1, -500).cost > 0
