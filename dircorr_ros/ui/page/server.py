"""Serves the page's files and its WebSocket, from a thread of its own."""

from __future__ import annotations

import asyncio
import contextlib
import json
from inspect import signature
from pathlib import Path
from threading import Thread
from time import monotonic
from typing import Any

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from dircorr_ros.ui.page import three
from dircorr_ros.ui.page.access import Door
from dircorr_ros.ui.page.inbox import Allowance, Inbox, parse_event
from dircorr_ros.ui.page.mesh_worker import MeshWorker

MAX_MESSAGE = 512  # bytes
MAX_PAGES = 16
PING_PERIOD = 20.0  # s; a connection that leaves a ping unanswered is closed
CLOSING_TIME = 0.5  # s
LAST_WORDS = 0.05  # s in which the pages are sent what was shown last

_STATIC = Path(__file__).parent / "static"
_FILES = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*.*")}
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "private, max-age=86400",  # a quick reload; each start has a new address
}


class PageServer:
    """Every page mirrors one dictionary. A slow page skips values, so nothing queues up for it."""

    def __init__(self, door: Door, inbox: Inbox, meshes: MeshWorker | None = None) -> None:
        """The server closes ``meshes`` when it closes."""
        self._door, self._inbox, self._meshes = door, inbox, meshes or MeshWorker()
        self._shown: dict[str, Any] = {}  # replaced, never changed: both threads read it
        self._pages: dict[web.WebSocketResponse, asyncio.Event] = {}  # each with its signal of news
        self._loop = asyncio.new_event_loop()
        self._runner = self._loop.run_until_complete(self._start())
        self._thread = Thread(target=self._loop.run_forever, name="page server", daemon=True)
        self._thread.start()

    def show(self, **values: Any) -> None:
        """Set entries of the dictionary to JSON values, which the caller must not change afterwards."""
        news = {name: value for name, value in values.items() if self._shown.get(name, ...) != value}
        self._shown = self._shown | news
        if news and self._pages:
            self._loop.call_soon_threadsafe(self._announce)

    @property
    def watched(self) -> bool:
        return bool(self._pages)

    def close(self) -> None:
        self._meshes.close()
        asyncio.run_coroutine_threadsafe(self._finish(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _start(self) -> web.AppRunner:
        @web.middleware
        async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
            reached_at = request.get_extra_info("sockname", ("",))[0]
            if refusal := self._door.refusal(request.path, request.headers, reached_at):
                raise web.HTTPForbidden(text=refusal, headers=_HEADERS)
            return await handler(request)

        app = web.Application(
            middlewares=[guard, web.normalize_path_middleware()], client_max_size=MAX_MESSAGE
        )
        app.router.add_get("/{token}/socket", self._talk)
        app.router.add_get("/{token}/three/{name}", self._three)
        app.router.add_get("/{token}/mesh/{link:[0-9]{1,6}}", self._mesh)
        app.router.add_get("/{token}/{name:.*}", self._file)
        # aiohttp 3.9 moved this argument from the site to the runner, and Ubuntu 22.04 has 3.8.
        timeout: dict[str, Any] = {"shutdown_timeout": CLOSING_TIME}
        moved = "shutdown_timeout" in signature(web.BaseRunner).parameters
        runner = web.AppRunner(app, access_log=None, **(timeout if moved else {}))
        await runner.setup()
        await web.SockSite(runner, self._door.socket, **({} if moved else timeout)).start()
        return runner

    async def _finish(self) -> None:
        await asyncio.sleep(LAST_WORDS)
        with contextlib.suppress(asyncio.TimeoutError):
            await asyncio.wait_for(asyncio.gather(*(page.close() for page in self._pages)), CLOSING_TIME)
        await self._runner.cleanup()

    async def _file(self, request: web.Request) -> web.Response:
        path = _FILES.get(request.match_info["name"] or "index.html")
        if path is None or path.suffix not in _TYPES:
            raise web.HTTPNotFound
        kind = _TYPES[path.suffix]
        return web.Response(body=path.read_bytes(), content_type=kind, charset="utf-8", headers=_HEADERS)

    async def _three(self, request: web.Request) -> web.FileResponse:
        """These files are large, so the kernel sends them while the loop goes on."""
        if (name := request.match_info["name"]) not in three.MODULES or not three.is_installed():
            raise web.HTTPNotFound
        kind = {"Content-Type": f"{_TYPES['.js']}; charset=utf-8"}
        return web.FileResponse(three.FOLDER / name, headers=_HEADERS | kind)

    async def _mesh(self, request: web.Request) -> web.Response:
        coming = self._meshes.mesh(int(request.match_info["link"]))
        if coming is None or not (mesh := await asyncio.wrap_future(coming)):
            raise web.HTTPNotFound
        return web.Response(body=mesh, content_type="application/octet-stream", headers=_HEADERS)

    async def _talk(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._pages) >= MAX_PAGES:
            raise web.HTTPServiceUnavailable(text=f"{MAX_PAGES} pages are open already.")
        page = web.WebSocketResponse(max_msg_size=MAX_MESSAGE, heartbeat=PING_PERIOD, compress=False)
        await page.prepare(request)
        self._pages[page], allowance = asyncio.Event(), Allowance()
        sender = asyncio.create_task(self._mirror(page, self._pages[page]))
        try:
            async for message in page:
                event = parse_event(message.data) if message.type is WSMsgType.TEXT else None
                if event and (event.urgent or allowance.spend(monotonic())):
                    self._inbox.put(event)
        finally:
            sender.cancel()
            del self._pages[page]
        return page

    async def _mirror(self, page: web.WebSocketResponse, news: asyncio.Event) -> None:
        sent: dict[str, Any] = {}
        with contextlib.suppress(ConnectionError):
            while True:
                news.clear()
                shown = self._shown
                if changed := {
                    name: value for name, value in shown.items() if sent.get(name, ...) is not value
                }:
                    await page.send_str(json.dumps(changed, separators=(",", ":")))
                sent = shown
                await news.wait()

    def _announce(self) -> None:
        for news in self._pages.values():
            news.set()
