import asyncio

import aiohttp
import psutil
import pytest
from yarl import URL

from dircorr_ros.robots.look import Visual
from dircorr_ros.ui.page import three
from dircorr_ros.ui.page.access import Door
from dircorr_ros.ui.page.inbox import MAX_WAITING, Inbox
from dircorr_ros.ui.page.mesh_worker import MeshWorker
from dircorr_ros.ui.page.server import MAX_MESSAGE, MAX_PAGES, PageServer
from support.meshes import decoded

VISUALS = [[], [Visual("box", (1, 2, 3))], [Visual("mesh", (1, 1, 1), file=__file__)]]


class Site:
    def __init__(self):
        door, self.inbox = Door("127.0.0.1", 0), Inbox(lambda: None)
        self.server, self.url = PageServer(door, self.inbox, MeshWorker(VISUALS)), URL(door.address)

    def visit(self, script):
        async def main():
            async with aiohttp.ClientSession() as self.session:
                return await asyncio.wait_for(script(), 30)

        return asyncio.run(main())

    async def get(self, path):
        async with self.session.get(URL(f"{self.url}{path}", encoded=True)) as response:
            return response.status, response.content_type, await response.read()

    def connect(self, url=None, origin=None):
        return self.session.ws_connect(url or self.url / "socket", origin=origin or str(self.url.origin()))


@pytest.fixture
def site():
    site = Site()
    yield site
    site.server.close()


def test_files_need_the_token_and_our_host_name(site):
    async def status(url, **headers):
        async with site.session.get(url, headers=headers) as response:
            return response.status

    async def script():
        async with site.session.get(str(site.url).rstrip("/")) as response:
            assert "<canvas" in await response.text()
            assert response.url == site.url  # or the page's relative links would lose the token
            assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]
        assert await status(site.url / "main.js") == 200
        assert await status(site.url / "server.py") == 404
        assert await status(site.url.origin()) == await status(site.url.origin() / "main.js") == 403
        assert await status(site.url, Host="site.example") == 403

    site.visit(script)


def test_the_socket_needs_the_token_and_our_origin(site):
    async def script():
        for wrong in ({"origin": "http://site.example"}, {"url": site.url.origin() / "guess" / "socket"}):
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await site.connect(**wrong)

    site.visit(script)


def test_a_page_gets_everything_first_and_then_only_what_changes(site):
    async def script():
        site.server.show(plan=[1], hint="old")
        site.server.show(hint="")
        page = await site.connect()
        assert await page.receive_json() == {"plan": [1], "hint": ""}
        site.server.show(plan=[1], hint="new")
        assert await page.receive_json() == {"hint": "new"}

    site.visit(script)


def test_a_flood_is_cut_short_but_stop_gets_through(site):
    async def script():
        page = await site.connect()
        for key in [*["left"] * 1000, "space"]:
            await page.send_json({"type": "down", "key": key})
        await page.close()

    site.visit(script)
    keys = [event.key for event in site.inbox.take()]
    assert keys[-1] == "space"
    assert 0 < keys.count("left") < MAX_WAITING


def test_a_long_message_closes_the_socket(site):
    async def script():
        page = await site.connect()
        await page.send_json({"type": "down", "key": "x" * MAX_MESSAGE})
        return await page.receive()

    assert site.visit(script).data == aiohttp.WSCloseCode.MESSAGE_TOO_BIG
    assert site.inbox.take() == []


def test_the_number_of_pages_is_limited(site):
    async def script():
        pages = [await site.connect() for _ in range(MAX_PAGES)]
        with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
            await site.connect()
        assert not any(page.closed for page in pages)

    site.visit(script)


def test_only_the_modules_of_three_js_are_served_and_only_once_it_is_installed(site, tmp_path, monkeypatch):
    monkeypatch.setattr(three, "FOLDER", tmp_path)

    async def script():
        assert (await site.get("three/three.module.js"))[0] == 404
        for name in (*three.MODULES, "other.js"):
            (tmp_path / name).write_text(name)
        for name in three.MODULES:
            assert await site.get(f"three/{name}") == (200, "text/javascript", name.encode())
        assert (await site.get("three/other.js"))[0] == 404

    site.visit(script)


@pytest.mark.slow
def test_a_mesh_is_made_once_a_page_asks_and_keys_pass_meanwhile(site):
    others = set(psutil.Process().children())

    async def script():
        for link in ("0", "3", "-1", "1.stl", "..%2Fserver.py"):
            assert (await site.get(f"mesh/{link}"))[0] == 404
        async with site.session.get(site.url.origin() / "guess/mesh/1") as response:
            assert response.status == 403
        assert set(psutil.Process().children()) <= others

        coming, page = asyncio.create_task(site.get("mesh/1")), await site.connect()
        await page.send_json({"type": "down", "key": "space"})
        await page.close()
        assert [event.key for event in site.inbox.take()] == ["space"] and not coming.done()
        assert decoded((await coming)[2]).volume == pytest.approx(6)
        assert (await site.get("mesh/2"))[0] == 404

    site.visit(script)
