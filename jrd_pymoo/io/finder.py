"""Finding each table in the sources, which may all be one workbook."""

from collections.abc import Callable, Collection

from ..basics.text import listed
from .faults import Findings, UnreadableError
from .headers import Vocabulary
from .labels import loose
from .sheets import Row, Sheet, Source, sheets_of, source_name
from .table import Spelling, Table, find_header

_TITLES = {
    "items": ("items", "item", "products"),
    "suppliers": ("suppliers", "supplier", "vendors"),
    "distances": ("distances", "distance", "distance matrix"),
    "history": ("history", "sales", "sales history"),
    "policy": ("policy", "current policy", "plan"),
}


class Finder:
    def __init__(self, spelling: Spelling) -> None:
        self.spelling, self.findings = spelling, Findings()
        self._opened: dict[str, list[Sheet]] = {}
        self._taken: set[str] = set()

    def _sheets(self, source: Source, role: str) -> list[Sheet]:
        name = source_name(source, role)
        if name not in self._opened:
            self._opened[name] = []
            self._opened[name] = sheets_of(source, role, self.spelling.encoding, self.findings)
        return self._opened[name]

    def _choose(
        self, sheets: list[Sheet], role: str, score: Callable[[Row], int], least: int, optional: bool
    ) -> tuple[Sheet, int] | None:
        """The sheet with the role's title, or else the one whose header fits best."""
        titled = [sheet for sheet in sheets if loose(sheet.title) in _TITLES[role]]
        others = {title for other, titles in _TITLES.items() if other != role for title in titles}
        free = [
            sheet
            for sheet in sheets
            if loose(sheet.title) not in others and not (sheet.title and sheet.name in self._taken)
        ]
        found = [(*find_header(sheet, score), sheet) for sheet in titled or free or ([] if optional else sheets)]
        best = max((points for points, *_ in found), default=0)
        if best < (least if optional and not titled else 1):
            if optional and not titled:
                return None
            raise UnreadableError(f"has no header row for the {role}: name the columns as jrd template does")
        winners = [(sheet, row) for points, row, sheet in found if points == best]
        if len(winners) > 1 and winners[0][0].title:
            titles = listed(sheet.title for sheet, _ in winners)
            raise UnreadableError(f"the sheets {titles} all look like the {role}: name the right one '{role}'")
        return winners[0]

    def table(
        self,
        source: Source | None,
        role: str,
        score: Callable[[Row], int],
        max_rows: int,
        workbook: Source | None = None,
        least: int = 2,
    ) -> Table | None:
        """The table in `source`; without one, a sheet of `workbook` that scores at least `least`."""
        optional = source is None
        source = workbook if optional else source
        if source is None:
            return None
        name = source_name(source, "items" if optional else role)
        try:
            sheets = [s for s in self._sheets(source, "items" if optional else role) if s.title or not optional]
            if not sheets or not (chosen := self._choose(sheets, role, score, least, optional)):
                return None
            sheet, header_at = chosen
            name = sheet.name
            self._taken.add(name)
            return Table(sheet, header_at, max_rows, self.spelling, self.findings)
        except UnreadableError as error:
            self.findings.fault(name, str(error))
            return None

    def named_table(
        self,
        source: Source | None,
        role: str,
        fields: dict[str, str],
        max_rows: int,
        workbook: Source | None = None,
        needs: Collection[str] = (),
        least: int = 2,
    ) -> Table | None:
        """As `table`, for one with named columns. A workbook's sheet is taken unasked only if it has one of `needs`."""
        vocabulary = Vocabulary(fields)

        def score(row: Row) -> int:
            named = {match[0] for cell in row if (match := vocabulary.match(cell))}
            return len(named) if source is not None or not needs or named & set(needs) else min(len(named), 1)

        table = self.table(source, role, score, max_rows, workbook, least)
        if table:
            table.name_columns(vocabulary)
        return table
