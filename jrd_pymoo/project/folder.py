"""Where a project keeps each thing, and whether its plan is still that of its settings."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..basics.files import write_files
from ..models.instance import Instance
from ..readers.options import InstanceOptions
from ..tables.labels import Directory
from . import settings
from .journal.file import Journal
from .planning import CHOICE, SEARCH, Given, among
from .settings import FILES, Settings, listed_in

PLAN_FOLDER, EXPORTS = "plan", "exports"
# These say what is in the tables, and not how to plan.
_OF_READING = ("columns", "life_cycle", "skip_cleaning", "encoding", "decimal", "date_order", "exchange_rates")
_OF_PLANNING = (*InstanceOptions.__annotations__, *SEARCH, *CHOICE, "start", "closed")
_DIGEST_LENGTH = 20


def digest_of(facts: object, paths: Iterable[object] = ()) -> str:
    """Of the files' contents, whatever their names. One that cannot be opened is left for its reader to report."""
    digest = hashlib.sha256(repr(facts).encode(errors="backslashreplace"))
    for path in (path for path in paths if isinstance(path, Path) and path.is_file()):
        with path.open("rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:_DIGEST_LENGTH]


class Origin(NamedTuple):
    """What a plan was made from, as digests. plan.json keeps it under "project"."""

    settings: str
    tables: str
    sales: str


def origin_of(arguments: Given) -> Origin:
    own = among(arguments, (name for name in _OF_PLANNING if name not in (*FILES, *_OF_READING)))
    reading = among(arguments, _OF_READING)
    if isinstance(columns := reading.pop("columns", None), dict):
        reading |= {name: headers for name, headers in columns.items() if not name.startswith(("stock.", "open_"))}
    tables = among(arguments, (name for name in FILES if name in ("items", *_OF_PLANNING) and name != "history"))
    return Origin(
        digest_of(sorted(own.items())),
        digest_of((sorted(reading.items()), list(tables)), tables.values()),
        digest_of(None, listed_in(arguments.get("history"))),
    )


def for_items_of(instance: Instance, arguments: Given) -> dict[str, object]:
    """Without the life cycles of items that the plan has left out, as it does those that are said to have stopped."""
    known = Directory([*instance.names, *(instance.stopped.names if instance.stopped else ())])
    if not isinstance(kinds := arguments.get("life_cycle"), dict):
        return dict(arguments)
    return {**arguments, "life_cycle": {name: kind for name, kind in kinds.items() if known.find(name) >= 0}}


class Project:
    def __init__(self, folder: Path) -> None:
        self.folder, self.journal = folder, Journal(folder / "journal.sqlite")
        self.settings_path, self.plan_path = folder / settings.FILE_NAME, folder / PLAN_FOLDER / "plan.json"

    def settings(self) -> Settings:
        """Empty in a folder that is no project yet."""
        return settings.load(self.settings_path) if self.settings_path.exists() else {}

    def save(self, new: Settings) -> None:
        if new != self.settings():
            write_files({self.settings_path: settings.as_text(new, self.settings_path)})

    def stamp(self) -> list[tuple[int, int] | None]:
        """It changes when the settings, one of their tables or the plan is written."""
        paths = [self.settings_path, self.plan_path]
        with suppress(ValueError, OSError):
            saved = self.settings()
            paths += [self.folder / str(name) for kind in FILES for name in listed_in(saved.get(kind))]
        found = (path.stat() if path.exists() else None for path in paths)
        return [stat and (stat.st_mtime_ns, stat.st_size) for stat in found]
