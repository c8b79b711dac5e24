"""The first rows of each table, with what each column was taken for, and the buyer's say in that."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..basics.text import shorten
from ..readers.options import TABLES
from ..tables.faults import UnreadableError
from ..tables.finder import Finder
from ..tables.labels import label
from ..tables.options import UNUSED
from ..tables.sheets import Row, Source
from ..tables.table import Table
from .exports import header_of
from .settings import Settings, changed, listed_in

_ROWS, _COLUMNS = 4, 60


class Preview(NamedTuple):
    """`fields` has one for each header, which is blank where the column is not read by its name."""

    header: list[str]
    fields: list[str]
    rows: list[list[str]]
    n_columns: int


def _preview(rows: Sequence[Row], fields: dict[int, str]) -> Preview:
    header = [label(cell) for cell in rows[0]]
    shown = range(min(len(header), _COLUMNS))
    filled = (row for row in rows[1:] if any(map(label, row)))
    cells = [
        [shorten(label(row[at]).removesuffix(" 00:00:00")) if at < len(row) else "" for at in shown] for row in filled
    ]
    return Preview(header[:_COLUMNS], [fields.get(at, "") for at in shown], cells[:_ROWS], len(header))


class Previews:
    """It watches the tables as they are really read, so that it shows no guess of its own."""

    def __init__(self) -> None:
        self._tables: list[tuple[Source, Table]] = []
        self._found: dict[tuple[str, str], Preview] = {}

    def watching(self, finder: Finder) -> Finder:
        finder.watch = lambda source, table: self._tables.append((source, table))
        return finder

    def collect(self) -> None:
        """Call it after each reading, which lets the large tables go."""
        for source, table in self._tables:
            # Several columns of one field are keyed by the field and their position.
            fields = {at: field.partition(" ")[0] for field, at in table.columns.items() if field != "line price"}
            preview = _preview(table.sheet.head[table.header_at :], fields)
            self._found.setdefault((str(source), table.vocabulary.kind), preview)
        self._tables.clear()

    def of(self, finder: Finder, path: Path, kind: str) -> Preview | None:
        """For a table that the reading did not get to, the headers alone decide. None if it cannot be opened."""
        if (str(path), kind) in self._found:
            return self._found[str(path), kind]
        vocabulary = finder.vocabulary(TABLES.get(kind, {}))
        with suppress(UnreadableError):
            heads = [rows for _, rows in header_of(finder, path)]
            if rows := max(heads, key=lambda rows: len(vocabulary.fields_in(rows[0])), default=None):
                matches = sorted(
                    (m.rank, at, m.field) for at, cell in enumerate(rows[0]) if (m := vocabulary.match(cell))
                )
                surest = {field: at for _, at, field in reversed(matches)}
                return _preview(rows, {at: field for field, at in surest.items()})
        return None


def with_column(settings: Settings, kind: str, header: str, field: str, headers: Sequence[str]) -> Settings:
    """With a column taken for a field, or for none. Choices of columns that are not among `headers` go."""
    columns = dict(given) if isinstance(given := settings.get("columns"), dict) else {}
    chosen = {
        name: [each for each in listed_in(own) if each != header and each in headers]
        for name, own in columns.get(kind, {}).items()
    }
    chosen[field or UNUSED] = [header] if field else [*chosen.get(UNUSED, ()), header]
    columns[kind] = {name: own[0] if len(own) == 1 else own for name, own in chosen.items() if own}
    return changed(settings, {"columns": columns})
