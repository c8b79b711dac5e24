"""A process for long work, so that the page never waits for it and it can be stopped at any moment."""

import asyncio
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from importlib import import_module
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import TypeVar, cast

from ..basics.progress import Listener, listener
from ..tables.formats import memory

Result = TypeVar("Result")
_SECONDS_BETWEEN_SHARES = 0.25
_SAFE = "Your data is as it was"


def _end_with_parent() -> None:
    cast(BaseProcess, multiprocessing.parent_process()).join()
    os.kill(os.getpid(), signal.SIGTERM)


def _teller(pipe: Connection) -> Listener:
    told_at = 0.0

    def tell(news: str | float) -> None:
        nonlocal told_at
        if isinstance(news, str) or time.monotonic() - told_at > _SECONDS_BETWEEN_SHARES:
            told_at = time.monotonic()
            pipe.send(("news", news))

    return tell


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    listener.set(_teller(pipe))
    # This is loaded while the buyer still looks for the files.
    import_module("..project.refresh", __package__)
    memory.kept.set(workbooks := memory.Workbooks())
    while True:
        try:
            function, arguments = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send(("result", function(*arguments)))
        except ValueError as error:
            pipe.send(("error", str(error)))
        except Exception as error:  # The desk must outlive a fault of ours.
            traceback.print_exc()
            pipe.send(("error", f"The work failed ({error!r}). {_SAFE}: please report what the terminal shows"))
        workbooks.forget_unused()


class Worker:
    """It does one thing at a time."""

    def __init__(self) -> None:
        self._running: tuple[BaseProcess, Connection] | None = None

    def start(self) -> Connection:
        if self._running is None or not self._running[0].is_alive():
            context = multiprocessing.get_context("spawn")
            own, other = context.Pipe()
            process = context.Process(target=_work, args=(other,), daemon=True)
            process.start()
            other.close()
            self._running = process, own
        return self._running[1]

    def stop(self) -> None:
        if self._running:
            self._running[0].kill()
            self._running[0].join()
            self._running = None

    async def run(self, on_news: Listener, function: Callable[..., Result], *arguments: object) -> Result:
        """To give it up, cancel its task and call `stop`. Whatever goes wrong is raised as a `ValueError`."""
        pipe = self.start()
        try:
            await asyncio.to_thread(pipe.send, (function, arguments))
            while (answer := await asyncio.to_thread(pipe.recv))[0] == "news":
                on_news(answer[1])
        except (EOFError, OSError):
            raise ValueError(f"The work ended early, perhaps for lack of memory. {_SAFE}: try again") from None
        if answer[0] == "error":
            raise ValueError(answer[1])
        return cast(Result, answer[1])


class Job:
    """The one task of a worker, and how far it is. `on_change` is called whenever that changes."""

    def __init__(self, on_change: Callable[[], object]) -> None:
        self.worker, self._on_change = Worker(), on_change
        self._task: asyncio.Task[None] | None = None
        self.stage, self.share = "", 0.0

    @property
    def is_running(self) -> bool:
        return self._task is not None

    def _hear(self, news: str | float) -> None:
        self.stage, self.share = (news, 0.0) if isinstance(news, str) else (self.stage, news)
        self._on_change()

    def begin(
        self,
        stage: str,
        then: Callable[[Result | ValueError], None],
        function: Callable[..., Result],
        *arguments: object,
    ) -> None:
        """It takes the place of any work under way."""

        async def work() -> None:
            result: Result | ValueError
            try:
                result = await self.worker.run(self._hear, function, *arguments)
            except ValueError as error:
                result = error
            self._task = None
            then(result)
            self._on_change()

        self.cancel()
        from nicegui import background_tasks  # Not at the top, which the worker's process runs too.

        self._task = background_tasks.create(work())
        self._hear(stage)

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
            self._task = None
            self.worker.stop()
            self._on_change()
