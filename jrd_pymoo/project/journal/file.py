"""The journal's file. tables.sql has its tables, and `counts` and `approvals` read and write them."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.resources import files
from pathlib import Path

FORMAT_VERSION = 1
# "jrd" in ASCII, which tells the file from other programs' databases.
_APPLICATION_ID = 0x6A7264
_PATIENCE_SECONDS = 15
Connection = sqlite3.Connection


def _create(connection: Connection) -> None:
    """Statement by statement, as `executescript` would end the transaction."""
    for statement in files(__package__).joinpath("tables.sql").read_text(encoding="utf-8").split(";\n"):
        connection.execute(statement)
    connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
    connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


class Journal:
    def __init__(self, path: Path) -> None:
        self.path = path

    def _is_blank(self, connection: Connection) -> bool:
        if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            return True
        (owner,), (version,) = (
            connection.execute(f"PRAGMA {name}").fetchone() for name in ("application_id", "user_version")
        )
        if owner != _APPLICATION_ID:
            raise ValueError(f"{self.path} is another program's database: move it out of the folder")
        if version != FORMAT_VERSION:
            raise ValueError(f"{self.path} has format version {version}, unknown to this release: upgrade jrd-pymoo")
        return False

    @contextmanager
    def _transaction(self, is_writing: bool) -> Iterator[Connection]:
        place = self.path if is_writing or self.path.exists() else ":memory:"
        try:
            with closing(sqlite3.connect(place, _PATIENCE_SECONDS, isolation_level=None)) as connection:
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute("BEGIN IMMEDIATE" if is_writing else "BEGIN")
                if self._is_blank(connection):
                    _create(connection)
                yield connection
                connection.execute("COMMIT" if is_writing else "ROLLBACK")
        except sqlite3.OperationalError as error:
            cure = "close any other program that has it open, and check its permissions and the disk's free space"
            raise ValueError(f"{self.path} cannot be used ({error}), so nothing was changed: {cure}") from None
        except sqlite3.DatabaseError as error:
            if type(error) is not sqlite3.DatabaseError:
                raise
            cure = "restore it from a backup, or move it away to start a new one"
            raise ValueError(f"{self.path} is damaged ({error}): {cure}") from None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """It sees one moment. A journal that does not exist yet reads as empty."""
        with self._transaction(is_writing=False) as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """All or none, even if the program is killed, and one writer at a time."""
        with self._transaction(is_writing=True) as connection:
            yield connection
