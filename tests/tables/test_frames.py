"""Frames, dictionaries and Parquet files give what the same table gives as lists."""

import gzip
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import jrd_pymoo as jrd

pytestmark = pytest.mark.filterwarnings("ignore::jrd_pymoo.InputNotice")
ITEMS = {
    "item": ["007", "b", "c"],
    "demand": [1000, 2000, 300],
    "demand_std": [50.5, 60.0, 7.0],
    "minor_cost": [5, 6, 7],
    "holding_cost": [1, 2, 3],
    "pack_size": [12, None, 6],
}
FRAME = pd.DataFrame(ITEMS)


def read(table, **options):
    return jrd.read_instance(table, major_cost=9, **options)


@pytest.mark.parametrize(
    "table",
    [
        pl.DataFrame(ITEMS),
        pl.DataFrame(ITEMS | {"tags": [["x"], [], None]}).with_columns(pl.col("item").cast(pl.Categorical)),
        pl.DataFrame(ITEMS).to_dict(),
        pa.table(ITEMS | {"minor_cost": list(map(Decimal, "567")), "nothing": [None] * 3}),
        pa.concat_tables([pa.table(ITEMS)[:1], pa.table(ITEMS)[1:]]),
        {name: pa.array(values) for name, values in ITEMS.items()},
        FRAME.assign(tags=[["x"], [], {"y": 1}]),
        FRAME.convert_dtypes(),
        FRAME.convert_dtypes(dtype_backend="pyarrow"),
        FRAME.astype({"item": "category"}),
        ITEMS | {"pack_size": [12, pd.NA, 6]},
        ITEMS | {"pack_size": np.array([12, np.nan, 6])},
        FRAME.set_axis([5, 3, 9]).to_dict(),
        FRAME.set_index("item").to_dict(),
        FRAME.to_dict("series") | {"demand": FRAME["demand"].sort_values()},
    ],
    ids=range(15),
)
def test_every_kind_of_table(table):
    assert read(table) == read(ITEMS)


def test_parquet(tmp_path):
    path = tmp_path / "items.parquet"
    for frame in (
        FRAME,
        FRAME.set_axis([5, 3, 9]),
        FRAME.set_index("item").rename_axis(None),
        FRAME.assign(tags=[[1]] * 3),
    ):
        frame.to_parquet(path, row_group_size=2)
        assert read(path) == read(ITEMS)
    (tmp_path / "packed.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert read(tmp_path / "packed.gz") == read(ITEMS)
    FRAME.assign(demand=[1, -2, 3]).to_parquet(path)
    with pytest.raises(jrd.InputError, match="row 2, column 'demand': is -2"):
        read(path)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(jrd.InputError, match="cannot be read"):
        read(path)


@pytest.mark.parametrize(
    "table",
    [
        FRAME.to_dict("series") | {"demand": FRAME["demand"].set_axis([1, 2, 3])},
        FRAME.to_dict("series") | {"demand": FRAME["demand"].sort_values(), "item": ITEMS["item"]},
    ],
)
def test_series_that_cannot_be_joined(table):
    with pytest.raises(jrd.InputError, match="indexes of .* differ"):
        read(table)


def test_an_instance_refuses_series_in_different_orders_and_time_deltas():
    fields = {name: FRAME[name] for name in ("demand", "demand_std", "minor_cost", "holding_cost")}
    with pytest.raises(ValueError, match="another order"):
        jrd.StochasticInstance(**fields, pack_size=FRAME["demand"].sort_values())
    days = np.array([3, 7, 1], "m8[D]")
    for times in (days, days[0], list(days), pd.Series(days), timedelta(3)):
        for field in ("lead_time", "shelf_life"):
            with pytest.raises(ValueError, match=field):
                jrd.StochasticInstance(**fields, **{field: times})


DAYS = np.array([3, 7, 0], "m8[D]")


@pytest.mark.parametrize("header", ["lead_time", "lead_time_days"])
@pytest.mark.parametrize(
    "days",
    [DAYS, DAYS.astype("m8[ns]"), DAYS.tolist(), list(DAYS), pd.Series(DAYS), pl.Series(DAYS.tolist())],
    ids=range(6),
)
def test_time_deltas_are_times(header, days):
    assert read(ITEMS | {header: days}).lead_time * 365 == pytest.approx([3, 7, 0])
    with pytest.raises(jrd.InputError, match="column 'minor_cost'.*time units"):
        read(ITEMS | {"minor_cost": days})


@pytest.mark.parametrize("kind", [pd.DataFrame, pa.table, dict])
@pytest.mark.parametrize("zone", [None, UTC, timezone(timedelta(hours=-5))])
def test_a_sale_counts_on_its_own_date(kind, zone):
    times = [datetime(2025, 1, day, hour, tzinfo=zone) for day, hour in ((6, 1), (6, 23), (13, 23), (20, 2))]
    sales = kind({"item": ["a"] * 4, "date": times, "quantity": [3, 4, 9, 5]})
    instance = read(None, history=sales, minor_cost=1, holding_cost=1, time_unit="week")
    assert (instance.demand[0], instance.demand_std[0]) == pytest.approx((7, 2))


def test_what_is_no_table():
    for thing in (pl.Series([1]), pl.LazyFrame(ITEMS), 7):
        with pytest.raises(TypeError, match="give a path"):
            read(thing)
