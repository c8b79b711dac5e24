"""Finding each table in the sources, which may all be one workbook."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from os import PathLike

from ..basics.text import listed, shorten
from .faults import Findings, UnreadableError
from .formats.sources import sheets_of
from .headers import Headings, Vocabulary
from .labels import loose
from .options import ANY_TABLE, UNUSED, ReadingOptions
from .sheets import Row, Sheet, Source, source_name
from .table import Table, find_header

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


def _key_of(source: Source) -> object:
    return str(source) if isinstance(source, str | PathLike) else id(source)


class Finder:
    """`titles` has, for each role that a table can have, the names of sheets that are meant for it.

    `kinds` has the headings of each kind of table. `watch` is shown each table that is found, with its source.
    """

    def __init__(
        self,
        options: ReadingOptions,
        titles: Mapping[str, Collection[str]],
        kinds: Mapping[str, Headings],
        findings: Findings,
    ) -> None:
        self.options, self.titles, self.kinds, self.findings = options, titles, kinds, findings
        self.watch: Callable[[Source, Table], object] = lambda source, table: None
        self._kinds_read: set[str] = set()
        self._opened: dict[object, list[Sheet]] = {}
        self._taken: set[str] = set()

    def vocabulary(self, fields: Headings) -> Vocabulary:
        kind = next((kind for kind, headings in self.kinds.items() if headings is fields), "")
        return Vocabulary(fields, self.options.named_in(kind), kind)

    def finish(self) -> None:
        """Raise every fault that was found, or else warn of every notice."""
        for name, header in self.options.named_columns:
            kind, _, field = name.rpartition(".")
            if (field, header) in self.options.found:
                continue
            if not kind:
                self.findings.fault(
                    "--column", f"no table that takes {field} has a column '{shorten(header)}': check its spelling"
                )
            elif field != UNUSED and any(
                kind in (own, ANY_TABLE) and field in self.kinds[own] for own in self._kinds_read
            ):
                message = f"'{shorten(header)}' was chosen for {field}, but is not there, so the usual headers decide"
                self.findings.notice("columns" if kind == ANY_TABLE else kind, message, level="decision")
        self.findings.raise_faults()
        self.findings.warn()

    def sheets(self, source: Source, role: str) -> list[Sheet]:
        if (key := _key_of(source)) not in self._opened:
            self._opened[key] = sheets_of(source, role, self.options.encoding, self.findings)
        return self._opened[key]

    def release(self, table: Table) -> None:
        """Let go of a large source that holds nothing but this table."""
        for sheets in self._opened.values():
            if not table.sheet.title and table.sheet in sheets:
                sheets.clear()

    def _best(
        self, sheets: list[Sheet], role: str, score: Callable[[Row], int], least: int, optional: bool
    ) -> list[Table]:
        """The sheet with the role's title, or else those whose headers fit best."""
        titled = [sheet for sheet in sheets if loose(sheet.title) in self.titles[role]]
        others = {title for other, titles in self.titles.items() if other != role for title in titles}
        free = [s for s in sheets if loose(s.title) not in others and not (s.title and s.name in self._taken)]
        found = [(*find_header(sheet, score), sheet) for sheet in titled or free or ([] if optional else sheets)]
        best = max((points for points, *_ in found), default=0)
        if best < (least if optional and not titled else 1):
            if optional and not titled:
                return []
            raise UnreadableError(
                f"has no header row for the {role}: name the columns as jrd template does, or say which is which, "
                f"as with {Table.choice('item', 'HEADER')}"
            )
        # Of one file's separators, the first that fits is taken.
        winners = {sheet.name: (sheet, row) for points, row, sheet in reversed(found) if points == best}
        return [Table(*winner, self.options, self.findings) for winner in reversed(winners.values())]

    def tables(
        self,
        source: Source | None,
        role: str,
        score: Callable[[Row], int],
        workbook: Source | None = None,
        least: int = 2,
    ) -> list[Table]:
        """The tables in `source`, not yet loaded; without one, the sheets of `workbook` that score at least `least`."""
        optional = source is None
        if (source := workbook if optional else source) is None:
            return []
        try:
            sheets = [s for s in self.sheets(source, "items" if optional else role) if s.title or not optional]
            tables = self._best(sheets, role, score, least, optional) if sheets else []
        except UnreadableError as error:
            self.findings.fault(source_name(source, "items" if optional else role), str(error))
            return []
        for table in tables:
            self._kinds_read |= {role.replace(" ", "_")} & set(self.kinds)
            self.watch(source, table)
        return tables

    def heads(self, source: Source, score: Callable[[Row], int]) -> list[Sequence[Row]]:
        """The likeliest header of each sheet that has one, and the rows under it. An unreadable source has none."""
        best: dict[str, tuple[int, Sequence[Row]]] = {}
        with suppress(UnreadableError):
            for sheet in self.sheets(source, "items"):
                points, row = find_header(sheet, score)
                if points > best.get(sheet.name, (0,))[0]:
                    best[sheet.name] = points, sheet.head[row:]
        return [header for _, header in best.values()]

    def load(
        self,
        table: Table,
        max_rows: int,
        wanted: Collection[int] | None = None,
        sample: bool = False,
        may_be_empty: bool = False,
    ) -> bool:
        self._taken.add(table.name)
        try:
            table.load(max_rows, wanted, sample)
            if not (len(table.rows) or may_be_empty):
                raise UnreadableError("has a header but no rows: fill it in")
        except UnreadableError as error:
            table.fault(str(error))
            return False
        return True

    def table(
        self,
        source: Source | None,
        role: str,
        score: Callable[[Row], int],
        max_rows: int,
        workbook: Source | None = None,
        named_only: bool = False,
    ) -> Table | None:
        """The one table of `tables`, loaded."""
        tables = self.tables(source, role, score, workbook)
        if len(tables) > 1:
            titles, name = listed(table.sheet.title for table in tables), source_name(source or workbook or "", role)
            self.findings.fault(name, f"the sheets {titles} all look like the {role}: name the right one '{role}'")
        if len(tables) != 1:
            return None
        wanted = [at for at, name in enumerate(tables[0].header) if name or not named_only]
        return tables[0] if self.load(tables[0], max_rows, wanted) else None

    def named_table(
        self,
        source: Source | None,
        role: str,
        fields: Headings,
        max_rows: int,
        workbook: Source | None = None,
        needs: Collection[str] = (),
        is_sure: Callable[[Vocabulary, Row], bool] = lambda vocabulary, row: False,
    ) -> Table | None:
        """As `table`, for one with named columns. A workbook's sheet is taken unasked only if it has one of `needs`.

        A header that `is_sure` wins over all others, however many columns those name.
        """
        vocabulary = self.vocabulary(fields)

        def score(row: Row) -> int:
            named = vocabulary.fields_in(row)
            if is_sure(vocabulary, row):
                return len(fields) + len(named)
            return len(named) if source is not None or not needs or named & set(needs) else min(len(named), 1)

        table = self.table(source, role, score, max_rows, workbook, named_only=True)
        if table:
            table.name_columns(vocabulary)
            table.check_widths()
        return table

    def side_table(
        self, source: Source | None, role: str, fields: Headings, max_rows: int, workbooks: Iterable[Source | None]
    ) -> Table | None:
        """A table that may be missing or have no rows. Without a source, a workbook's sheet with the role's title."""
        vocabulary = self.vocabulary(fields)
        if source is None:
            source = next((book for book in workbooks if book is not None and self._has_sheet(book, role)), None)
        tables = self.tables(source, role, lambda row: len(vocabulary.fields_in(row)))
        if len(tables) > 1:
            titles = listed(table.sheet.title for table in tables)
            tables[0].fault(f"the sheets {titles} all look like the {role}: name the right one '{role}'")
        if len(tables) != 1:
            return None
        (table,) = tables
        table.name_columns(vocabulary)
        if not self.load(table, max_rows, [at for at, name in enumerate(table.header) if name], may_be_empty=True):
            return None
        table.check_widths()
        return table

    def _has_sheet(self, workbook: Source, role: str) -> bool:
        """A text file is not opened to see."""
        if isinstance(workbook, str | PathLike) and str(workbook).lower().endswith(_WORKBOOKS):
            with suppress(UnreadableError):
                self.sheets(workbook, role)
        return any(loose(sheet.title) in self.titles[role] for sheet in self._opened.get(_key_of(workbook), ()))
