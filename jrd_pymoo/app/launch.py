"""Starting the desk. Its address is printed before anything heavy is loaded, and early visitors wait in the queue."""

import secrets
import socket
import sys
import webbrowser
from importlib.util import find_spec
from pathlib import Path
from threading import Thread

from ..project import settings

LOOPBACK = "127.0.0.1"
_HIGHEST_PORT, _TOKEN_BYTES = 65535, 24


def _listen(port: int) -> socket.socket:
    if not 0 <= port <= _HIGHEST_PORT:
        raise ValueError(f"port is {port}: give a number up to {_HIGHEST_PORT}, or 0 for any that is free")
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        raise ValueError(f"port is {port}, which is in use or not allowed: give another, or 0 for any") from None


def launch(folder: Path, port: int, opens_browser: bool) -> None:
    if find_spec("nicegui") is None:
        raise ValueError('the desk needs the extra "app": in the folder of jrd-pymoo, run pip install ".[app]"')
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file: give the folder of a project, or a new one")
    if (path := folder / settings.FILE_NAME).exists():
        settings.arguments_of(settings.load(path), folder)
    with _listen(port) as listener:
        folder.mkdir(parents=True, exist_ok=True)
        token = secrets.token_urlsafe(_TOKEN_BYTES)
        address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
        print(address, flush=True)
        print("The desk is at that address, on this computer alone. Ctrl+C closes it.", file=sys.stderr, flush=True)
        if opens_browser:
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        from .desk import Desk
        from .server import serve

        serve(Desk(folder.resolve()), listener, token)
