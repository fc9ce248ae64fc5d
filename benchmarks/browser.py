"""Headless Chromium with no graphics card, kept off the network. The page's tests use it too."""

import contextlib
import json
import shutil

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-gpu",
]
SOFTWARE_WEBGL, NO_WEBGL = "--enable-unsafe-swiftshader", "--disable-software-rasterizer"
ADDRESS = r"teaching page: (http://\S+)"
VIEWS = ("main", "top", "side")


@contextlib.contextmanager
def chromium(webgl=True):
    """This is the system's, or else the one from ``playwright install chromium``."""
    from playwright.sync_api import sync_playwright

    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        flags = [*QUIET, SOFTWARE_WEBGL if webgl else NO_WEBGL]
        browser = playwright.chromium.launch(executable_path=next(found, None), args=flags)
        try:
            yield browser
        finally:
            browser.close()


def mirror(page):
    """Return a dictionary that follows what the node sends the page, from its next load on."""
    state = {}
    page.on(
        "websocket", lambda socket: socket.on("framereceived", lambda text: state.update(json.loads(text)))
    )
    return state


def pixel_of(page, view, point):
    """Return where a view shows a ``point`` of the world, once it has drawn the plan."""
    where = """async ([index, point]) => {
        const view = (await import("./main.js")).stage.views[index];
        while (!view.moment?.path) await new Promise((go) => setTimeout(go, 20));
        const [{ x, y }, [right, down]] = [view.canvas.getBoundingClientRect(), view.camera.project(point)];
        return [x + right, y + down];
    }"""
    return page.evaluate(where, [VIEWS.index(view), [float(part) for part in point]])
