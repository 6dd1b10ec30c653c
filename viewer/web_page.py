"""One HTML file that holds all that it needs. Every text goes through `element`, so none of it can become markup."""

import base64
import hashlib
import html
import io
from pathlib import Path
from typing import TYPE_CHECKING

from .errors import printable
from .resources import shipped_folder

if TYPE_CHECKING:
    from cpu_pipeline.compiler.arrays import Array

EMPTY_TAGS = ("img", "input", "meta")


class Markup(str):
    """HTML that is known to be ours."""


def is_page(file: Path | None) -> bool:
    return file is not None and file.suffix.lower() in (".html", ".htm")


def _escaped(text: object) -> str:
    return text if isinstance(text, Markup) else html.escape("\n".join(map(printable, str(text).split("\n"))))


def element(tag: str, *children: object, **attributes: object) -> Markup:
    """A class follows the tag's name after a dot, as in `p.verdict`."""
    name, _, classes = tag.partition(".")
    named = ({"class": classes.replace(".", " ")} if classes else {}) | attributes
    start = "".join(f' {key.replace("_", "-")}="{_escaped(value)}"' for key, value in named.items())
    inside = "".join(_escaped(each) for each in children if each)
    return Markup(f"<{name}{start}>" + ("" if name in EMPTY_TAGS else f"{inside}</{name}>\n"))


def picture(image: "Array", description: str, classes: str = "") -> Markup:
    from PIL import Image

    encoded = io.BytesIO()
    Image.fromarray(image).convert("RGB").save(encoded, "PNG", compress_level=6)
    source = Markup(f"data:image/png;base64,{base64.b64encode(encoded.getvalue()).decode()}")
    return element(f"img.{classes}", src=source, alt=description)


def legend(entries: dict[str, tuple[int, ...]]) -> Markup:
    squares = {
        text: element("span.swatch", style="background: rgb({}, {}, {})".format(*color))
        for text, color in entries.items()
    }
    return element("p.legend", *(element("span", square, text) for text, square in squares.items()))


def page_bytes(title: str, *body: Markup) -> bytes:
    style, script = ((shipped_folder("assets") / "page" / name).read_text("utf-8") for name in ("page.css", "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", http_equiv="Content-Security-Policy", content=policy),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("title", title),
        element("style", Markup(style)),
    )
    whole = element("html", head, element("body", *body, element("script", Markup(script))), lang="en")
    return f"<!doctype html>\n{whole}".encode()
