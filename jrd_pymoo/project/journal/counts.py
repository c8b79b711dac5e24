"""The journal's counts. A count is one export of the stock, with all that it shows of the days since the last."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

import numpy as np

from ...basics.arrays import Floats
from ...demand.timeline import as_date, day_number
from ...demand.told import Spells
from .file import Connection

DatedBy = Literal["buyer", "clock", "sales"]
# Past any id, for a count that is not recorded yet.
_NEWEST = 2**62
_HAS_ORDERS = "EXISTS (SELECT 1 FROM orders WHERE count_id = counts.id AND undone_at IS NULL)"
_WAS_ORDERED_ON = "EXISTS (SELECT 1 FROM orders WHERE count_id = counts.id)"


class Count(NamedTuple):
    """The stock was counted on `day`, and serves for the orders of `order_day`, which is no earlier."""

    digest: str
    day: date
    order_day: date
    dated_by: DatedBy
    id: int = _NEWEST
    has_orders: bool = False

    @property
    def place(self) -> tuple[str, int]:
        """Counts follow each other in this order."""
        return str(self.day), self.id


class Earlier(NamedTuple):
    """An earlier count, by today's items. `stock` is that on hand, less what was owed; without a row, zero."""

    id: int
    day: int
    fill_rate: float
    stock: Floats
    on_order: Floats


class Service(NamedTuple):
    """An estimate for the days from `since` up to `until`. Units count by their shortage weight."""

    since: date
    until: date
    promised: float
    demand: float
    short: float

    @property
    def served(self) -> float:
        return 1 - self.short / self.demand


class Shown(NamedTuple):
    """What a count shows. `settled` has units by the id of a line, and the other rows are those of tables.sql."""

    fill_rate: float
    stock: list[tuple[str, float, float, float]]
    stockouts: list[tuple[str, str, str]]
    settled: dict[int, float]
    service: Service | None


def _first(connection: Connection, condition: str, *values: object) -> Count | None:
    columns = f"digest, day, order_day, dated_by, id, {_HAS_ORDERS}"
    if row := connection.execute(f"SELECT {columns} FROM counts {condition}", values).fetchone():
        return Count(row[0], date.fromisoformat(row[1]), date.fromisoformat(row[2]), row[3], row[4], bool(row[5]))
    return None


def find(connection: Connection, digest: str) -> Count | None:
    return _first(connection, "WHERE digest = ?", digest)


def latest(connection: Connection) -> Count | None:
    return _first(connection, "ORDER BY day DESC, id DESC")


def before(connection: Connection, count: Count, names: Sequence[str]) -> Earlier | None:
    """One of the same day counts only if orders were made on it. Otherwise this one replaces it."""
    found = connection.execute(
        f"SELECT id, day, fill_rate FROM counts WHERE (day, id) < (?, ?) AND id != ?2 "
        f"AND (day < ?1 OR {_WAS_ORDERED_ON}) ORDER BY day DESC, id DESC",
        count.place,
    ).fetchone()
    if not found:
        return None
    rows = connection.execute("SELECT item, on_hand - owed, on_order FROM stock WHERE count_id = ?", found[:1])
    by_item = {item: (stock, on_order) for item, stock, on_order in rows}
    stock, on_order = np.array([by_item.get(name, (0, 0)) for name in names], dtype=float).T
    return Earlier(found[0], day_number(found[1]), found[2], stock, on_order)


def stockouts_until(connection: Connection, earlier: Earlier | None, names: Sequence[str]) -> Spells:
    """Those that the counts up to an earlier one have shown."""
    rows = connection.execute(
        "SELECT item, first_day, last_day FROM stockouts JOIN counts ON id = count_id WHERE (day, id) <= (?, ?)",
        (str(as_date(earlier.day)), earlier.id) if earlier else ("", 0),
    )
    position = {name: item for item, name in enumerate(names)}
    known = [row for row in rows if row[0] in position]
    first, last = np.array([row[1:] for row in known], dtype="datetime64[D]").reshape(-1, 2).astype(np.int64).T
    return Spells(np.array([position[row[0]] for row in known], dtype=np.int64), first, last + 1)


def record(connection: Connection, count: Count, shown: Shown) -> int:
    """Recording it again replaces what it had shown. Gives its id."""
    day, known, service = str(count.day), find(connection, count.digest), shown.service
    connection.execute(
        f"DELETE FROM counts WHERE day = ? AND digest != ? AND NOT {_WAS_ORDERED_ON}", (day, count.digest)
    )
    if not known:
        connection.execute(
            "INSERT INTO counts (digest, day, order_day, dated_by, fill_rate) VALUES (?, ?, ?, ?, 0)",
            (count.digest, day, day, count.dated_by),
        )
    figures = (str(service.since), service.promised, service.demand, service.short) if service else (None,) * 4
    connection.execute(
        "UPDATE counts SET day = ?, order_day = ?, dated_by = ?, fill_rate = ?, since = ?, promised = ?, demand = ?, "
        "short = ? WHERE digest = ?",
        (day, str(count.order_day), count.dated_by, shown.fill_rate, *figures, count.digest),
    )
    if known and known.day != count.day:
        # The edits go with the stock that they were made on.
        connection.execute(
            "UPDATE OR IGNORE edits SET day = ? WHERE day = ? AND order_id IS NULL "
            "AND NOT EXISTS (SELECT 1 FROM counts WHERE order_day = ?2)",
            (str(count.order_day), str(known.order_day)),
        )
    recorded = find(connection, count.digest)
    assert recorded
    own = recorded.id
    for table in ("stock", "stockouts", "settled"):
        connection.execute(f"DELETE FROM {table} WHERE count_id = ?", (own,))
    connection.executemany(f"INSERT INTO stock VALUES ({own}, ?, ?, ?, ?)", shown.stock)
    connection.executemany(f"INSERT INTO stockouts VALUES ({own}, ?, ?, ?)", shown.stockouts)
    connection.executemany(f"INSERT INTO settled VALUES (?, {own}, ?)", shown.settled.items())
    return own


def services(connection: Connection) -> list[Service]:
    """From each count to the next, the earliest first."""
    rows = connection.execute(
        "SELECT since, day, promised, demand, short FROM counts WHERE demand > 0 ORDER BY day, id"
    )
    return [Service(date.fromisoformat(since), date.fromisoformat(day), *figures) for since, day, *figures in rows]


def so_far(periods: Sequence[Service]) -> Service:
    demand = sum(period.demand for period in periods)
    promised = sum(period.promised * period.demand for period in periods) / demand
    return Service(periods[0].since, periods[-1].until, promised, demand, sum(period.short for period in periods))


def days_without_stock(connection: Connection) -> list[tuple[str, int, str]]:
    """For each item that had any: how many, and the last. The most come first."""
    return connection.execute(
        "SELECT item, CAST(sum(julianday(last_day) - julianday(first_day) + 1) AS INTEGER) AS days, max(last_day) "
        "FROM stockouts GROUP BY item ORDER BY days DESC, item"
    ).fetchall()
