"""The page in headless Chromium, as its tests visit it."""

import contextlib
import io

import numpy as np
from matplotlib.image import imread
from playwright.sync_api import expect

from benchmarks.browser import ADDRESS, chromium, mirror

LAPTOP = {"viewport": {"width": 1366, "height": 720}}
PHONE = {"viewport": {"width": 390, "height": 740}, "has_touch": True, "is_mobile": True}

expect.set_options(timeout=30_000)


@contextlib.contextmanager
def visit(address, screen=LAPTOP, webgl=False, **options):
    """A page at that address, with its ``state``. It must raise no error, and ask nothing of any other place.

    Software WebGL would take the test's one core from a robot that is moving, so it is only on request.
    """
    with chromium(webgl) as browser:
        page, errors, requests = browser.new_page(**screen, **options), [], []
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("request", lambda request: requests.append(request.url))
        page.state = mirror(page)
        page.goto(address)
        if not webgl:  # The views change places once the page has found that out.
            page.wait_for_selector("body:is([data-flat=true], [data-planar=true])")
        yield page
        assert not errors, errors
        assert all(url.startswith(address) for url in requests)


def picture(page):
    """The large view as the screen shows it: (rows, columns, 3), from 0 to 255."""
    view = page.locator(f"#{page.get_attribute('body', 'data-large')}-view")
    return (255 * imread(io.BytesIO(page.screenshot(clip=view.bounding_box())))[..., :3]).round()


def pixels(page, colour, within=2):
    """How many pixels of the large view have the colour of that name. The legend has about 40."""
    code = page.evaluate("name => getComputedStyle(document.body).getPropertyValue(`--${name}`)", colour)
    return int((np.abs(picture(page) - list(bytes.fromhex(code[1:]))).max(axis=-1) <= within).sum())


def start(processes, *arguments):
    graph = processes.dircorr("sim", *arguments, "--no-browser", "--json")
    return graph, graph.wait_for(ADDRESS, timeout=60)[1]


def ready_for(page, iteration):
    """Wait until that iteration's plan can be flown, and tell whether it succeeds."""
    expect(page.locator("#iteration")).to_have_text(str(iteration))
    expect(page.locator("#fly")).to_have_attribute("aria-disabled", "false")
    return page.get_attribute("body", "data-success") == "true"
