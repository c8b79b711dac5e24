"""Starting the desk and working in it through Chromium, for its benchmark, its pictures and its tests."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from playwright.sync_api import Browser, Locator, Page, sync_playwright

SMALL_LAPTOP = {"width": 1280, "height": 680}


class Running(NamedTuple):
    """`address` has the token."""

    process: subprocess.Popen
    address: str

    def at(self, path: str) -> str:
        return self.address.replace("/?", f"{path}?")


def chromium() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium(), args=["--disable-quic"])


@contextmanager
def desk_on(folder: Path) -> Iterator[Running]:
    command = [sys.executable, "-m", "jrd_pymoo", "app", str(folder), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Running(process, process.stdout.readline().strip())
        finally:
            process.terminate()


def go_to(page: Page, screen: str) -> None:
    page.get_by_role("link", name=screen, exact=True).click()
    page.wait_for_url(f"**/{screen.lower()}")
    connected(page)


def connected(page: Page) -> None:
    page.wait_for_function("window.did_handshake")


def drop(page: Page, *files: Path) -> None:
    """It returns once the desk has done all that follows from them."""
    with working(page):
        page.locator("input[type=file]").set_input_files(files)


@contextmanager
def working(page: Page) -> Iterator[None]:
    """What is done within it starts long work, whose end is then awaited."""
    page.evaluate("""() => {
        const progress = document.querySelector('.top .progress');
        window.hasWorked = false;
        new MutationObserver(() => (window.hasWorked = true)).observe(progress, {attributes: true, subtree: true});
    }""")
    yield
    page.wait_for_function("hasWorked && document.querySelector('.top .progress.hidden')")


def cell(page: Page, column: str, row: int = 0, grid: str = "lines") -> Locator:
    return page.locator(f'.{grid} [row-index="{row}"] [col-id="{column}"]')
