"""What all tabs share: the project, the changes that are being tried, and the last result that was good."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TypeVar

from nicegui import Event

from ..basics.notices import by_level
from ..basics.text import printable
from ..project import exports, standing_plan, start
from ..project.folder import EXPORTS, Project
from ..project.journal import approvals
from ..project.previews import Preview
from ..project.refresh import READING, Refreshed, Wish, faults_of, refresh, replay
from ..project.settings import Settings, arguments_of, changed
from ..project.sheet import OutdatedError, Sheet
from ..simulation.scorecard import Backtest
from .worker import Job

Result = TypeVar("Result")


class Desk:
    """Changes go into the `draft`, and are saved only once all tables read well with them.

    Attributes
    ----------
    latest, good
        What came of the last draft, and of the last one without faults.
    unknown, refused
        Dropped files whose kind the buyer must tell, and why others could not be read.
    changed, progressed, edited
        For the pages: there is a new result; some work has moved on; quantities or approvals have changed, of one
        item or else of any.
    """

    def __init__(self, folder: Path) -> None:
        self.project = Project(folder)
        self.changed, self.progressed, self.edited = Event[[]](), Event[[]](), Event[[int | None]]()
        self.job, self.backtest_job = Job(self.progressed.emit), Job(self.progressed.emit)
        self.draft: Settings = dict(start.USUAL)
        self.latest = self.good = Refreshed({})
        self.backtest: Backtest | ValueError | None = None
        self.unknown: dict[str, Preview | None] = {}
        self.refused: dict[str, str] = {}
        # The wish that has not come true yet, as it is under way, was cancelled, or has faults.
        self.wish: Wish | None = None
        self._stamp: object = None
        self._has_nothing_to_lose = False

    @property
    def sheet(self) -> Sheet | None:
        return self.good.sheet

    @property
    def can_discard(self) -> bool:
        return self.wish is not None and not self._has_nothing_to_lose and bool(self.good.settings)

    def look_at_folder(self) -> None:
        """Take up what was changed by hand or by a command. The first look reads it all."""
        if self._stamp != self.project.stamp() and not self.job.is_running:
            self.discard()

    def discard(self) -> None:
        """Back to what is saved."""
        self.wish, self.unknown, self.refused, self._stamp = None, {}, {}, self.project.stamp()
        try:
            saved = self.project.settings()
        except (ValueError, OSError) as error:
            self.latest = Refreshed(self.draft, faults=faults_of(error))
            return self.changed.emit()
        self._has_nothing_to_lose = not exports.files_of(saved)
        if not self._has_nothing_to_lose:
            return self.ask(saved)
        self.job.cancel()
        self.job.worker.start()
        self.draft = saved or dict(start.USUAL)
        self.latest = self.good = Refreshed(saved)
        self.changed.emit()

    def ask(
        self, draft: Settings | None = None, new: Iterable[str] = (), day: date | None = None, afresh: bool = False
    ) -> None:
        """What an unfinished wish asked for is asked again."""
        self.draft, earlier = self.draft if draft is None else draft, self.wish or Wish({})
        self.wish = earlier._replace(
            settings=self.draft, new=(*earlier.new, *new), day=day or earlier.day, afresh=afresh or earlier.afresh
        )
        self.backtest_job.cancel()
        self.job.begin(READING, self._take, refresh, self.project.folder, self.wish)

    def change(self, changes: Mapping[str, object]) -> None:
        """A value that cannot be read is refused at once."""
        draft = changed(self.draft, changes)
        arguments_of(draft, self.project.folder)
        if draft != self.draft:
            self.ask(draft)

    def use_as(self, name: str, kinds: list[str]) -> None:
        self.unknown.pop(name, None)
        self.ask(exports.used_as(self.draft, name, kinds))

    def _keep(self, result: Refreshed) -> None:
        """Settings with faults are saved only where there are no good ones to lose."""
        if result.faults and result.settings == self.project.settings():
            self._has_nothing_to_lose = not self.project.plan_path.exists()
        if self._has_nothing_to_lose or not result.faults:
            self.project.save(result.settings)
        if result.faults:
            return
        if result.standing and result.is_new_plan:
            standing_plan.save(self.project, result.standing)
        if result.sheet:
            result.sheet.record()
        self._has_nothing_to_lose = not exports.files_of(result.settings)
        self.good, self.wish, self.backtest = result, None, None

    def _take(self, result: Refreshed | ValueError) -> None:
        if isinstance(result, ValueError):
            result = Refreshed(self.draft, self.latest.previews, faults=faults_of(result))
        elif self.wish:
            self.wish = Wish(result.settings, afresh=self.wish.afresh, new_sales=result.new_sales)
        self.latest, self.draft = result, result.settings
        self.unknown |= {name: result.previews.get((name, "")) for name in result.unknown}
        self.refused = result.refused
        try:
            for name in result.refused.keys() - exports.files_of(self.good.settings).keys():
                (self.project.folder / name).unlink(missing_ok=True)
            self._keep(result)
        except OutdatedError:
            return self.ask()
        except (ValueError, OSError) as error:
            result.faults += faults_of(error)
        self._stamp = self.project.stamp()
        self.changed.emit()

    def on_sheet(self, action: Callable[[Sheet], Result]) -> Result:
        """If the journal has moved on, the orders are worked out again."""
        if self.sheet is None:
            raise ValueError("There are no orders yet: give the sales and the stock first")
        try:
            return action(self.sheet)
        except OutdatedError:
            self.renew()
            raise

    def renew(self) -> None:
        """Work the orders out again, as the journal has changed. Changes that have faults would stand in the way."""
        if self.latest.faults and not self.job.is_running:
            self.discard()
        elif not self.job.is_running:
            self.ask()

    def to_decide(self, result: Refreshed) -> list[str]:
        if not (notes := by_level(result.notices)["decision"]):
            return []
        with suppress(ValueError), self.project.journal.reading() as connection:
            accepted = approvals.accepted(connection)
            return [note for note in notes if self.short_paths(note) not in accepted]
        # A journal that cannot be read is among the faults.
        return notes

    def accept(self, note: str) -> None:
        with self.project.journal.writing() as connection:
            approvals.accept(connection, self.short_paths(note))
        self.changed.emit()

    def short_paths(self, message: object) -> str:
        """Files go by their names, as the buyer knows them."""
        folder = re.escape(f"{self.project.folder}{os.sep}")
        return printable(re.sub(rf"{folder}({EXPORTS}[/\\])?|^{EXPORTS}/", "", str(message)))

    def want_backtest(self) -> None:
        standing, is_busy = self.good.standing, self.job.is_running or self.backtest_job.is_running
        if standing and "history" in self.good.settings and self.backtest is None and not is_busy:
            folder, settings = self.project.folder, self.good.settings
            self.backtest_job.begin(
                "Replaying your sales", self._take_backtest, replay, folder, settings, standing.plan
            )

    def _take_backtest(self, result: Backtest | ValueError) -> None:
        self.backtest = result
        self.backtest_job.worker.stop()

    def try_sample(self) -> None:
        if not exports.files_of(self.draft):
            self.ask(start.write_sample(self.project.folder))

    def leave_sample(self) -> None:
        if start.is_sample(self.project.settings()):
            self.close()
            start.remove_sample(self.project)
            self.discard()

    def close(self) -> None:
        for job in (self.job, self.backtest_job):
            job.cancel()
            job.worker.stop()
