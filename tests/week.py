"""A project of three items from two suppliers, each of which sells 10 a day, and its exports from week to week."""

from jrd_pymoo.project import settings, standing_plan
from jrd_pymoo.project.folder import Project
from jrd_pymoo.project.refresh import Wish, refresh
from jrd_pymoo.tables.output.text import csv_file
from tests.shop import day

NAMES, RATE, LEAD_DAYS = ["tea", "jam", "rice"], 10, 10
SETTINGS = {"items": "items.csv", "suppliers": "suppliers.csv", "history": ["sales.csv"], "stock": "stock.csv"}
SETTINGS |= {"major_cost": 20, "minor_cost": 1, "holding_rate": "25%", "cycle": 14, "fill_rate": "95%", "points": 4}


class Shop:
    """Days are counted from `tests.shop.TODAY`."""

    def __init__(self, folder, names=NAMES):
        self.folder, self.project, self.today, self.names = folder, Project(folder), 0, names

    def write(self, name, table):
        (self.folder / name).write_text(csv_file(table), encoding="utf-8")
        return self.folder / name

    def write_tables(self):
        items = {"item": self.names, "description": ["Green tea", "Plum jam", "Long rice"], "unit_price": [4, 2, 1]}
        items |= {"supplier": ["North", "North", "South"], "pack_size": [10, 1, 1], "lead_time_days": [LEAD_DAYS] * 3}
        suppliers = {"supplier": ["North", "South"], "order_cost": [5, 5], "min_order_value": [300, 0]}
        suppliers |= {"freight_cost": [0, 9], "free_freight_value": [None, 5000]}
        return [self.write("items.csv", items), self.write("suppliers.csv", suppliers), *self.export(0, [120, 60, 110])]

    def write_project(self, **changes):
        self.write_tables()
        self.project.save(SETTINGS | changes)

    def export(self, today, on_hand, silent=(), first=-112, **more):
        """`silent` has the items and days without a sale."""
        self.today = today
        rows = [
            (name, day(at), RATE + (-1) ** at)
            for at in range(first, today)
            for name in self.names
            if (name, at) not in silent
        ]
        sales = self.write("sales.csv", dict(zip(("item", "date", "quantity"), zip(*rows, strict=True), strict=True)))
        return [sales, self.write("stock.csv", {"item": self.names, "on_hand": on_hand, **more})]

    def refresh(self, **changes):
        """As the desk does."""
        self.result = result = refresh(
            self.folder, Wish(settings.changed(self.project.settings(), changes), day=day(self.today))
        )
        assert not result.faults
        self.project.save(result.settings)
        if result.is_new_plan:
            standing_plan.save(self.project, result.standing)
        self.sheet = result.sheet
        self.sheet.record()
        return self.sheet

    def order(self, **units):
        """Approve just these."""
        for name in self.names:
            self.sheet.edit(name, units.get(name, 0))
        return self.sheet.approve()

    def later(self, today, on_hand, **more):
        """What is then taken to be on order."""
        self.export(today, on_hand, **more)
        return self.refresh().stock.on_order.tolist()

    def read(self, query, *arguments):
        with self.project.journal.reading() as connection:
            return query(connection, *arguments)
