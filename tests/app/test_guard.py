import asyncio
import http.client
import socket
from urllib.parse import urlsplit

import pytest
from starlette.exceptions import HTTPException

from jrd_pymoo.app import guard
from studies import browsing

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Upgrade": "websocket",
    "Connection": "Upgrade",
    "Sec-WebSocket-Key": "A" * 22 + "==",
    "Sec-WebSocket-Version": "13",
}
PATHS = [
    "/",
    "/orders",
    "/lines",
    "/approved/2027-01-04/odoo.csv",
    "/favicon.ico",
    "/_nicegui_ws/socket.io/?EIO=4",
    "/docs",
]


def test_only_the_desks_own_page_gets_in(tmp_path):
    with browsing.desk_on(tmp_path / "new") as desk:
        address = urlsplit(desk.address)

        def ask(path, method="GET", **headers):
            connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
            connection.request(method, path, headers=headers)
            response = connection.getresponse()
            connection.close()
            return response

        assert address.hostname == "127.0.0.1"
        first = ask(f"/?{address.query}")
        cookie, *traits = first.getheader("Set-Cookie").split("; ")
        assert first.status == 200 and {"HttpOnly", "SameSite=Strict"} <= set(traits)
        assert "frame-ancestors 'none'" in first.getheader("Content-Security-Policy")
        own = {"Cookie": cookie, "Origin": f"http://{address.netloc}"}
        assert ask("/lines", **own).status == 200 and ask(SOCKET, **own, **UPGRADE).status == 101
        strangers = [
            {},
            {"Cookie": cookie + "x"},
            own | {"Host": f"shop.example:{address.port}", "Origin": f"http://shop.example:{address.port}"},
            own | {"Origin": "http://127.0.0.1:1"},
            own | {"Origin": "null"},
            {"Cookie": cookie, "Sec-Fetch-Site": "same-site"},
        ]
        for headers in strangers:
            assert {ask(path, **headers).status for path in PATHS} == {403}, headers
            assert (
                ask(SOCKET, **headers, **UPGRADE).status
                == ask("/_nicegui/client/a/upload/1", "POST", **headers).status
                == 403
            )
        assert ask("/?token=%C3%A9").status == ask(f"/?{address.query}", Host="shop.example").status == 403
        assert (
            ask("/_nicegui/client/a/upload/1", "POST", **own, **{"Content-Length": str(guard.MAX_BYTES + 1)}).status
            == 413
        )
        assert {ask(f"/approved/2027-01-04/{name}", **own).status for name in ("odoo.csv", "..%2F..%2Fjrd.toml")} == {
            404
        }
    assert not list((tmp_path / "new").iterdir())


def test_an_upload_that_hides_its_size_is_cut_off(monkeypatch):
    monkeypatch.setattr(guard, "MAX_BYTES", 250)
    received = []

    async def endless():
        return {"type": "http.request", "body": b"x" * 100, "more_body": True}

    async def reader(scope, receive, send):
        while True:
            received.append(await receive())

    scope = {"type": "http", "headers": [(b"host", b"127.0.0.1:8000")], "query_string": b"token=t"}
    with pytest.raises(HTTPException, match="413"):
        asyncio.run(guard.Guard(reader, "t", 8000)(scope, endless, None))
    assert len(received) == 2


def test_what_keeps_the_desk_from_starting(run, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    assert "is a file" in run("app file")[2] and "--port is 70000" in run("app --port 70000")[2]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in run(f"app --port {taken.getsockname()[1]}")[2]
    monkeypatch.setattr("jrd_pymoo.app.launch.find_spec", lambda name: None)
    status, _, err = run("app")
    assert status == 2 and 'pip install ".[app]"' in err
