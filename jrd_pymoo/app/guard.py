"""The door to the desk. Every request and socket passes it, the framework's own too."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..tables.formats.sources import MAX_BYTES
from .launch import LOOPBACK

_FORBIDDEN, _TOO_LARGE, _POLICY_VIOLATION = 403, 413, 1008
_NO_TOKEN = "This needs the whole address that jrd app printed, with its token. It is new at each start."
TOO_LARGE = f"That is past the limit of {MAX_BYTES:,} bytes for one upload: split the file, or drop columns."


def _same(given: str | None, token: str) -> bool:
    return given is not None and secrets.compare_digest(given.encode(errors="replace"), token.encode())


def _limited(receive: Receive) -> Receive:
    """For a body that does not say its length, or lies about it."""
    size = 0

    async def counting() -> Message:
        nonlocal size
        message = await receive()
        if (size := size + len(message.get("body", b""))) > MAX_BYTES:
            raise HTTPException(_TOO_LARGE, TOO_LARGE)
        return message

    return counting


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        # Browsers share cookies between ports, so each desk has a name of its own.
        self._app, self._token, self._cookie = app, token, f"jrd-{port}"
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}
        sockets = " ".join(f"ws://{host}" for host in sorted(self._hosts))
        # The framework compiles its templates in the page. Nothing may be loaded from, or sent to, any other place.
        policy = f"default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; connect-src 'self' {sockets}"
        self._headers = {
            "Content-Security-Policy": f"{policy}; frame-ancestors 'none'; form-action 'self'; base-uri 'none'",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }

    def _refusal(self, request: HTTPConnection, has_token: bool) -> PlainTextResponse | None:
        hosts, origins = request.headers.getlist("host"), request.headers.getlist("origin")
        if len(hosts) != 1 or hosts[0] not in self._hosts or any(own != f"http://{hosts[0]}" for own in origins):
            return PlainTextResponse("The desk answers only at its own address, and only to its own pages.", _FORBIDDEN)
        # A page on another port of this computer is sent the cookie too.
        is_own = request.headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        if not (has_token or (is_own and _same(request.cookies.get(self._cookie), self._token))):
            return PlainTextResponse(_NO_TOKEN, _FORBIDDEN)
        length = request.headers.get("content-length", "0")
        return None if length.isdecimal() and int(length) <= MAX_BYTES else PlainTextResponse(TOO_LARGE, _TOO_LARGE)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request = HTTPConnection(scope)
        has_token, is_socket = _same(request.query_params.get("token"), self._token), scope["type"] == "websocket"
        if refusal := self._refusal(request, has_token):
            closing = {"type": "websocket.close", "code": _POLICY_VIOLATION}
            return await (send(closing) if is_socket else refusal(scope, receive, send))

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(self._headers)
                headers.setdefault("Cache-Control", "no-store")
                if has_token:
                    headers.append("Set-Cookie", f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict")
            await send(message)

        await self._app(scope, receive if is_socket else _limited(receive), sending)
