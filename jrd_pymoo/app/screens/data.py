"""The screen Data: the exports, what needs a decision, and the few costs."""

import uuid

from nicegui import events, run, ui

from ...basics.text import counted
from ...project import exports
from ...project.folder import EXPORTS
from ...project.start import is_sample
from ...tables.formats.sources import MAX_BYTES
from ..desk import Desk
from ..guard import TOO_LARGE
from . import form, notes, tables
from .frame import path_of
from .parts import box, button, card, folded, telling_faults, text


async def _receive(desk: Desk, files: list[ui.upload.FileUpload]) -> None:
    """A file gets its name only once it is whole."""
    folder, names = desk.project.folder, []
    for file in files:
        received = folder / EXPORTS / f".{uuid.uuid4().hex}.part"
        try:
            await file.save(received)
            names.append(await run.io_bound(exports.keep, folder, received, file.name))
        finally:
            received.unlink(missing_ok=True)
    desk.ask(new=filter(None, names))


def _drop_zone(desk: Desk) -> None:
    async def dropped(event: events.MultiUploadEventArguments) -> None:
        with telling_faults():
            await _receive(desk, event.files)
        zone.reset()

    zone = ui.upload(multiple=True, auto_upload=True, max_total_size=MAX_BYTES, on_multi_upload=dropped)

    def failed() -> None:
        ui.notify("The files did not arrive, so nothing has changed: drop them again.", type="negative")
        zone.reset()

    zone.on("failed", failed, args=[])
    zone.on_rejected(lambda: ui.notify(TOO_LARGE, type="negative")).props("flat").classes("drop")
    zone.add_slot(
        "header",
        """<div class="prompt">
          <q-btn no-caps unelevated dense color="primary" class="button" label="Choose files" @click="props.pickFiles">
            <q-uploader-add-trigger />
          </q-btn>
          <span v-if="props.isUploading">Receiving {{ props.uploadProgressLabel }}
            <q-btn no-caps outline dense class="button" label="Cancel" @click="props.abort" /></span>
          <span v-else>or drop your exports here: CSV, Excel or Parquet, up to 2 GB.</span>
        </div>""",
    )


def _next_step(desk: Desk) -> None:
    if desk.latest.faults or (desk.wish and exports.files_of(desk.draft)):
        return
    if sheet := desk.sheet:
        with box("bar ready"):
            text(
                "span",
                f"{counted(len(sheet.positions), 'item')} read. The orders of {sheet.count.order_day} are ready.",
                "grow",
            )
            button("Choose the service").props(f"href={path_of('Plan')}")
            button("See the orders", is_main=True).props(f"href={path_of('Orders')}")
        return
    lacking = {"history": "your sales (a year or more is best)", "stock": "today's stock"}
    needed = " and ".join(words for kind, words in lacking.items() if kind not in desk.draft)
    text("p", f"Still needed: {needed}. Items, suppliers and open orders are optional.")
    if desk.good.standing:
        button("See the plan and its backtest meanwhile").props(f"href={path_of('Plan')}")
    if not exports.files_of(desk.draft):
        button("Try sample data", desk.try_sample)


def _findings(desk: Desk) -> None:
    if is_sample(desk.draft):
        text("p", "This is a made-up shop. Leave the sample data, at the top right, before you drop your own.", "hint")
    _next_step(desk)
    for name, why in desk.refused.items():
        text("p", f"{desk.short_paths(name)} was not taken in, as it {why}", "message fault").props("role=alert")
    if desk.latest.faults:
        with card("To mend"):
            notes.to_settle(desk, desk.latest.faults, are_faults=True)
    decisions = desk.to_decide(desk.latest)
    is_unanswered = "unserved" not in desk.draft and desk.good.standing
    if decisions or is_unanswered:
        with card("To decide"):
            if is_unanswered:
                with box("message"):
                    text("p", "Do customers wait when you are out of stock? Until you say, they are taken to wait.")
                    form.control(desk, "unserved")
            notes.to_settle(desk, decisions, are_faults=False)
    notes.other_notes(desk, decisions)


def screen(desk: Desk) -> None:
    with box("stack"):
        with card("Your exports"):
            _drop_zone(desk)
        results = box("stack")
    with card("Costs", "costs"):
        updates = [form.control(desk, name) for name in form.COSTS]
        with folded("More settings"):
            updates += [form.control(desk, name) for name in form.MORE]

    def draw() -> None:
        with results.clear():
            _findings(desk)
            tables.all_files(desk)
        for update in updates:
            update()

    desk.changed.subscribe(draw)
    draw()
