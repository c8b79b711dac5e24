"""The panel of one item: why it gets its quantity, and its picture."""

from nicegui import ui

from ...basics.text import printable
from ...ordering.review.items import doubts_of
from ...ordering.review.projection import projection
from ...ordering.review.sentences import explanation, stock_in_words
from ...project.sheet import Sheet
from ..desk import Desk
from .charts import item_chart
from .parts import box, telling_faults, text

_LIFE_CYCLES = {
    "": "As its sales suggest",
    "regular": "Always keep in stock",
    "on-demand": "Only for customers who wait",
    "stopped": "No longer buy it",
}


class ItemPanel:
    def __init__(self, desk: Desk, sheet: Sheet) -> None:
        self._desk, self._sheet = desk, sheet
        self.item: int | None = None
        with box("card item", "aside").props('aria-label="The chosen item"'):
            self._title, self._stock = text("h2", "Choose an item to see why."), text("p", classes="hint")
            self._doubts = text("p", classes="flagged")
            self._reason = text("p", classes="reason").props("aria-live=polite")
            self._chart = ui.echart({}).classes("picture")
            self._life_cycle = ui.select(_LIFE_CYCLES, value="", label="This item").props("dense outlined stack-label")
        self._life_cycle.on_value_change(lambda event: self._mark(event.value)).set_visibility(False)

    def _marks(self) -> dict[str, str]:
        return dict(marks) if isinstance(marks := self._desk.draft.get("life_cycle"), dict) else {}

    def _own_mark(self) -> str:
        return kind if (kind := self._marks().get(self._name, "")) in _LIFE_CYCLES else ""

    def _mark(self, kind: str) -> None:
        if self.item is not None and kind != self._own_mark():
            marks = self._marks() | {self._name: kind}
            with telling_faults():
                self._desk.change({"life_cycle": {name: own for name, own in marks.items() if own}})

    @property
    def _name(self) -> str:
        return self._sheet.proposal.terms.plan.instance.names[self.item or 0]

    def show(self, item: int) -> None:
        self.item, sheet = item, self._sheet
        proposal, stock = sheet.proposal, sheet.stock
        description = proposal.terms.plan.instance.catalogue.get("description", {}).get(self._name)
        self._title.text = printable(f"{self._name}: {description}" if description else self._name)
        self._stock.text = printable(
            stock_in_words(proposal, item, stock.on_hand[item], stock.on_order[item], stock.owed[item])
        )
        doubts = doubts_of(proposal, sheet.quantity, item)
        self._doubts.text, self._doubts.visible = f"To check: {doubts}.", bool(doubts)
        self._reason.text = " ".join(explanation(proposal, sheet.quantity, item))
        self._chart.options.update(item_chart(projection(proposal, sheet.quantity, item), bool(sheet.quantity[item])))
        self._chart.update()
        self._life_cycle.value, self._life_cycle.visible = self._own_mark(), proposal.sales is not None
