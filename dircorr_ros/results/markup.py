"""HTML in which every plain string is escaped."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape


class Html(str):
    """This is markup that ``tag`` has made, and so lets through."""


def tag(name: str, /, *children: object, **attributes: object) -> Html:
    """Write ``class_`` for ``class``."""
    settings = "".join(f' {key.rstrip("_")}="{escape(str(value))}"' for key, value in attributes.items())
    inside = "".join(child if isinstance(child, Html) else escape(str(child)) for child in children)
    closing = "" if name in ("img", "meta") else f"</{name}>"
    return Html(f"<{name}{settings}>{inside}{closing}")


def note(text: str) -> Html:
    return tag("p", text, class_="note")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    head = tag("thead", tag("tr", *(tag("th", title) for title in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body), class_="table")


def picture(image: bytes, description: str, kind: str = "svg+xml") -> Html:
    return tag("img", src=f"data:image/{kind};base64,{b64encode(image).decode()}", alt=description)
