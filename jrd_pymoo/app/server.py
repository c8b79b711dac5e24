"""The routes, behind the guard, on a socket that is already listening."""

import socket
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Annotated

import uvicorn
from fastapi import FastAPI, Query
from nicegui import app, ui
from starlette.responses import PlainTextResponse, Response

from ..project.journal import approvals
from ..project.refresh import faults_of
from ..readers.plan_file import to_json
from ..report.orders import ORDER_FILES, order_file, page_to_send
from .desk import Desk
from .guard import Guard
from .screens import data, frame, history, lines, orders, plan

_SCREENS: dict[str, Callable[[Desk], None]] = {
    "Data": data.screen,
    "Plan": plan.screen,
    "Orders": orders.screen,
    "History": history.screen,
}
_NOT_FOUND, _CONFLICT = 404, 409
# SQLite takes no larger number.
_Id = Annotated[int | None, Query(ge=0, lt=2**63)]
# A page is kept for so long while its tab is silent, as a busy or sleeping browser is.
_PATIENCE_SECONDS = 30


def _show(desk: Desk, title: str | None) -> None:
    desk.look_at_folder()
    title = title or ("Orders" if desk.project.plan_path.exists() and "stock" in desk.draft else "Data")
    with frame.frame(desk, title, list(_SCREENS)):
        _SCREENS[title](desk)


def _download(desk: Desk, day: date, name: str, count: int | None, order: int | None) -> Response:
    """Only what is approved goes out, and as it was approved."""
    with desk.project.journal.reading() as connection:
        approved = approvals.as_approved(connection, day, count, order)
    if name not in ORDER_FILES or approved is None:
        return PlainTextResponse("There is no such approved order. It may have been undone.", _NOT_FOUND)
    buyer = str(desk.project.settings().get("buyer", ""))
    if name.endswith(".html"):
        return Response(page_to_send(approved, buyer), media_type="text/html")
    saved_as = f"{approved.suppliers['order'][0] if order else day}-{name}"
    headers = {"Content-Disposition": f'attachment; filename="{saved_as}"'}
    return Response(order_file(name, approved, buyer), headers=headers, media_type="application/octet-stream")


def _add_routes(site: FastAPI, desk: Desk) -> None:
    def add_page(path: str, title: str | None) -> None:
        @ui.page(path)
        def page() -> None:
            _show(desk, title)

    add_page("/", None)
    for title in _SCREENS:
        add_page(frame.path_of(title), title)

    @site.get(lines.PATH)
    def all_lines() -> Response:
        return Response(to_json(dict(lines.all_rows(desk.sheet))), media_type="application/json")

    @site.get("/approved/{day}/{name}")
    def download(day: date, name: str, count: _Id = None, order: _Id = None) -> Response:
        try:
            return _download(desk, day, name, count, order)
        except (ValueError, OSError) as error:
            return PlainTextResponse(" ".join(faults_of(error)), _CONFLICT)


def serve(desk: Desk, listener: socket.socket, token: str) -> None:
    site = FastAPI(openapi_url=None)
    _add_routes(site, desk)
    app.on_startup(desk.look_at_folder)
    app.on_shutdown(desk.close)
    # Nothing crosses a network, so packing would only cost time.
    ui.run_with(
        site,
        favicon=frame.ICON,
        language="en-US",
        tailwind=False,
        reconnect_timeout=_PATIENCE_SECONDS,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    guarded = Guard(site, token, listener.getsockname()[1])
    config = uvicorn.Config(guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
