"""The journal's orders, their lines, the buyer's edits, and the notes that were accepted."""

import json
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from itertools import count as numbers_from
from typing import NamedTuple

from ...basics.arrays import Columns
from ...ordering.orders import Orders
from .counts import Count
from .file import Connection

# Less than this share of a line is rounding, and not a rest that is still to come.
_DUST = 1e-9
_LIVE_LINES = "FROM lines JOIN orders ON orders.id = order_id WHERE undone_at IS NULL"


class Order(NamedTuple):
    id: int
    number: str
    day: str
    supplier: str
    n_lines: int
    value: float | None
    approved_at: str
    undone_at: str | None


class Line(NamedTuple):
    """`units` are those still to come. The last two fields are those of the count on which it was ordered."""

    id: int
    number: str
    supplier: str
    item: str
    units: float
    due: str
    day: str
    counted_on: str
    count_id: int


def _now() -> str:
    return datetime.now().astimezone().isoformat(" ", "seconds")


def orders(connection: Connection, count: Count | None = None) -> list[Order]:
    """All, the latest first; or those that stand for a count's order day, as they were approved."""
    query = f"SELECT {', '.join(Order._fields)} FROM orders"
    if count is None:
        return list(map(Order._make, connection.execute(f"{query} ORDER BY day DESC, id DESC")))
    condition = "WHERE count_id = ? AND day = ? AND undone_at IS NULL ORDER BY id"
    return list(map(Order._make, connection.execute(f"{query} {condition}", (count.id, str(count.order_day)))))


def approved_units(connection: Connection, count: Count) -> dict[str, float]:
    query = f"SELECT item, quantity {_LIVE_LINES} AND count_id = ? AND day = ?"
    return dict(connection.execute(query, (count.id, str(count.order_day))))


def open_lines(connection: Connection, before: Count | None = None) -> list[Line]:
    """As the counts `before` one have left them, or else all counts. The earliest due come first."""
    settled = (
        "SELECT total(units) FROM settled JOIN counts AS c ON c.id = settled.count_id "
        "WHERE line_id = lines.id AND (c.day, c.id) < (?1, ?2) AND c.id != ?2 "
        "AND (c.day < ?1 OR EXISTS (SELECT 1 FROM orders WHERE count_id = c.id))"
    )
    rows = connection.execute(
        f"SELECT lines.id, number, supplier, item, quantity - ({settled}) AS units, due, day, "
        f"(SELECT day FROM counts WHERE id = count_id), count_id {_LIVE_LINES} AND closed_at IS NULL "
        f"AND units > quantity * {_DUST} ORDER BY due, lines.id",
        before.place if before else (str(date.max), 0),
    )
    return list(map(Line._make, rows))


def others(connection: Connection, count: Count) -> tuple[object, ...]:
    """It changes when an order of another count or day is approved or undone, or a line is closed."""
    of_orders = connection.execute(
        "SELECT count(*), total(id) FROM orders WHERE undone_at IS NULL AND NOT (count_id = ? AND day = ?)",
        (count.id, str(count.order_day)),
    ).fetchone()
    return (*of_orders, *connection.execute("SELECT count(closed_at) FROM lines").fetchone())


def edits(connection: Connection, day: date) -> dict[str, float]:
    return dict(connection.execute("SELECT item, quantity FROM edits WHERE day = ? AND order_id IS NULL", (str(day),)))


def edit(connection: Connection, day: date, item: str, quantity: float | None) -> None:
    """None takes the edit back."""
    connection.execute("DELETE FROM edits WHERE day = ? AND item = ? AND order_id IS NULL", (str(day), item))
    if quantity is not None:
        connection.execute("INSERT INTO edits VALUES (?, ?, ?, NULL)", (str(day), item, quantity))


def accepted(connection: Connection) -> set[str]:
    return {note for (note,) in connection.execute("SELECT note FROM accepted")}


def accept(connection: Connection, note: str) -> None:
    connection.execute("INSERT OR IGNORE INTO accepted VALUES (?)", (note,))


def free_number(connection: Connection, number: str, taken: Collection[str] = ()) -> str:
    """A supplier's second order of one day ends in -2."""
    query = "SELECT 1 FROM orders WHERE number = ? AND undone_at IS NULL"
    candidates = (f"{number}-{turn}" if turn > 1 else number for turn in numbers_from(1))
    return next(each for each in candidates if each not in taken and not connection.execute(query, (each,)).fetchone())


def approve(
    connection: Connection, count: Count, head: Mapping[str, object], lines: Columns, proposed: Mapping[str, float]
) -> None:
    """`head` is the supplier's row. `proposed` has all the supplier's items, as an edit may have struck a line out."""
    day, paper = str(count.order_day), json.dumps({"head": head, "lines": lines}, default=date.isoformat)
    order = connection.execute(
        "INSERT INTO orders VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, NULL, ?)",
        (count.id, head["order"], day, head["supplier"], head["lines"], head.get("value"), _now(), paper),
    ).lastrowid
    connection.execute("UPDATE counts SET order_day = ? WHERE id = ?", (day, count.id))
    rows = zip(lines["item"], lines["quantity"], lines["arrival"], strict=True)
    connection.executemany(
        "INSERT INTO lines VALUES (NULL, ?, ?, ?, ?, ?, NULL)",
        [(order, item, quantity, proposed[str(item)], str(due)) for item, quantity, due in rows],
    )
    connection.executemany(
        "UPDATE edits SET order_id = ? WHERE day = ? AND item = ? AND order_id IS NULL",
        [(order, day, item) for item in edits(connection, count.order_day) if item in proposed],
    )


def undo(connection: Connection, order: int) -> None:
    """The order stays on record, and its edits hold again."""
    connection.execute("UPDATE orders SET undone_at = ? WHERE id = ? AND undone_at IS NULL", (_now(), order))
    connection.execute("UPDATE OR IGNORE edits SET order_id = NULL WHERE order_id = ?", (order,))


def close_lines(connection: Connection, lines: Sequence[int]) -> None:
    connection.executemany("UPDATE lines SET closed_at = ? WHERE id = ?", [(_now(), line) for line in lines])


def _stacked(tables: list[dict[str, list[object]]], first: str) -> Columns:
    """Orders that were approved on different plans may differ in their columns."""
    names = dict.fromkeys(name for table in tables for name in table)
    blanks = {"purchase_unit": "", "currency": "", "address": ""}
    return {
        name: [cell for table in tables for cell in table.get(name, [blanks.get(name)] * len(table[first]))]
        for name in names
    }


def as_approved(connection: Connection, day: date, count: int | None = None, order: int | None = None) -> Orders | None:
    """The orders of a day that stand: all, those made on one count, or just one."""
    rows = connection.execute(
        "SELECT paper FROM orders WHERE day = ? AND undone_at IS NULL "
        "AND count_id = coalesce(?, count_id) AND id = coalesce(?, id) ORDER BY id",
        (str(day), count, order),
    )
    if not (papers := [json.loads(paper) for (paper,) in rows]):
        return None
    lines = _stacked([paper["lines"] for paper in papers], "item")
    lines["arrival"] = [date.fromisoformat(str(text)) for text in lines["arrival"]]
    heads = _stacked([{name: [cell] for name, cell in paper["head"].items()} for paper in papers], "supplier")
    return Orders(day, lines, heads, {}, ("These are the orders as they were approved.",))
