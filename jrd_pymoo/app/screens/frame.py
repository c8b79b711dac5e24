"""What stands around every screen: the way to the others, the progress of long work, and what holds it up."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files

from nicegui import ui

from ...basics.text import counted
from ...project.refresh import STAGES
from ...project.start import is_sample
from ..desk import Desk
from ..worker import Job
from .parts import box, button, confirm, text

BLUE, ORANGE, GREY = "#2b6cb0", "#b45309", "#64707d"
ICON = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path d="M1 5l7-4 7 4v10H1z" fill="{BLUE}"/></svg>'


def path_of(title: str) -> str:
    return f"/{title.lower()}"


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def progress(desk: Desk, job: Job) -> None:
    """It shows only while the job runs."""
    with box("progress").props("role=status") as whole:
        stage = text("span")
        bar = ui.linear_progress(show_value=False, size="6px")
        button("Cancel", job.cancel)

    def show() -> None:
        whole.visible, bar.value = job.is_running, job.share
        bar.props(remove="indeterminate") if job.share else bar.props("indeterminate")
        step = f" (step {STAGES.index(job.stage) + 1} of {len(STAGES)})" if job.stage in STAGES else ""
        stage.text = job.stage + step

    desk.progressed.subscribe(show)
    show()


def _leave_sample(desk: Desk) -> None:
    def leave() -> None:
        desk.leave_sample()
        ui.navigate.to(path_of("Data"))

    lines = ["The sample's tables, its plan and every order in this folder's journal are removed."]
    confirm("Start with your own data?", lines, "Remove the sample", leave)


def _holdups(desk: Desk, title: str) -> None:
    """It is drawn again only when its words change, so that a button does not vanish under the pointer."""
    place, drawn = box(), list[object]()

    def draw() -> None:
        is_stuck, faults = desk.wish is not None and not desk.job.is_running, desk.latest.faults
        has_faults = bool(faults) and not desk.job.is_running
        if drawn == (state := [is_stuck, has_faults and len(faults), desk.can_discard, desk.sheet is None]):
            return
        drawn[:] = state
        place.clear()
        if not (is_stuck or has_faults):
            return
        with place, box("banner").props("role=alert"):
            what = f"{counted(len(faults), 'fault')} must be mended." if has_faults else "The work was cancelled."
            text("span", what + " The last good data is still in use." * (desk.sheet is not None))
            if has_faults and title != "Data":
                ui.link("See what to mend", path_of("Data"))
            if desk.wish:
                button("Try again" if has_faults else "Go on", desk.ask)
            if desk.can_discard:
                button("Discard the change", desk.discard)

    desk.progressed.subscribe(draw)
    desk.changed.subscribe(draw)
    draw()


@contextmanager
def frame(desk: Desk, title: str, titles: Sequence[str]) -> Iterator[None]:
    ui.page_title(f"{title} - jrd desk")
    ui.colors(primary=BLUE)
    ui.add_head_html(f"<style>{_asset('desk.css')}</style><script>{_asset('desk.js')}</script>")
    with box("top", "header"):
        with box(tag="nav"):
            for other in titles:
                ui.link(other, path_of(other)).props("aria-current=page" if other == title else "")
        progress(desk, desk.job)
        with box("project"):
            text("span", desk.project.folder.name)
            sample = button("Leave the sample data", lambda: _leave_sample(desk))

    def show_sample() -> None:
        sample.visible = is_sample(desk.draft)

    desk.changed.subscribe(show_sample)
    show_sample()
    _holdups(desk, title)
    with box(f"screen {title.lower()}"):
        yield


def nothing_yet(desk: Desk, what: str, needs: str) -> None:
    with box("card empty"):
        if desk.job.is_running:
            text("p", f"The {what} will be here in a moment.")
        else:
            text("p", f"Your {needs} are needed for the {what}.")
            ui.link("Go to Data", path_of("Data"))
