"""HTML that can run no script and load nothing, whatever a template put in it.

The page is written afresh from what is known to be harmless, so a browser cannot read it otherwise than we did.
A content security policy forbids the rest a second time.
"""

import re
from html import escape
from html.parser import HTMLParser
from typing import Any

import tinycss2

from valuation.report.render.pages import LINKS

POLICY = (
    "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; base-uri 'none'; "
    "form-action 'none'"
)


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_EMPTY = _names("br col hr img wbr")
_ELEMENTS = _EMPTY | _names(
    "a abbr address article aside b blockquote body caption center cite code colgroup dd del dfn div dl dt em "
    "figcaption figure font footer h1 h2 h3 h4 h5 h6 header hgroup i ins li main mark nav ol p pre q s section "
    "small span strong sub sup table tbody td tfoot th thead time tr u ul "
    "svg g defs path rect circle ellipse line polyline polygon text tspan lineargradient radialgradient stop clippath"
)
_NOT_SHOWN = _names("script style title template noscript iframe textarea")
_ATTRIBUTES = _names(
    "id class lang dir title role alt width height align valign colspan rowspan span scope headers start type "
    "tabindex border cellpadding cellspacing bgcolor color face size aria-label aria-hidden aria-labelledby "
    "viewbox preserveaspectratio d points x y dx dy x1 x2 y1 y2 cx cy r rx ry transform offset opacity stop-color "
    "stop-opacity fill-opacity fill-rule stroke-width stroke-opacity stroke-dasharray stroke-linecap "
    "stroke-linejoin font-family font-size font-weight text-anchor gradientunits gradienttransform"
)
_STYLED = _names("style fill stroke clip-path")
_TAKE_ADDRESSES = _names("url src image image-set -webkit-image-set expression")
# Reading these letter by letter would take seconds.
_EMBEDDED = re.compile(r"data:(?:font|image)/[\w.+-]+;base64,[A-Za-z0-9+/=]{200,}")


def inert(html: str) -> bytes:
    page = _Rewriter()
    page.feed(html)
    page.close()
    return (
        f'<!DOCTYPE html>\n<html lang="{escape(page.language)}">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n'
        '<meta http-equiv="x-dns-prefetch-control" content="off">\n<meta name="referrer" content="no-referrer">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(''.join(page.title))}</title>\n"
        + "".join(f"<style>{_stylesheet(''.join(each))}</style>\n" for each in page.styles)
        + f"</head>\n{''.join(page.body).strip()}\n</html>\n"
    ).encode(errors="replace")


class _Rewriter(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.language = "en-US"
        self.title: list[str] = []
        self.styles: list[list[str]] = []
        self.body: list[str] = []
        self.within = ""
        self.kept: list[str] = []
        """Where the text goes, within an element that is not shown."""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]], end: str = "") -> None:
        if self.within:
            return
        if tag in _NOT_SHOWN and not end:
            self.within, self.kept = tag, self.title if tag == "title" and not self.title else []
            if tag == "style":
                self.styles.append(self.kept)
        elif tag == "html":
            self.language = dict(attrs).get("lang") or self.language
        elif tag in _ELEMENTS:
            safe = ((name, _attribute(tag, name, value or "")) for name, value in attrs)
            written = "".join(f' {name}="{escape(value)}"' for name, value in safe if value is not None)
            self.body.append(f"<{tag}{written}{end}>")

    def handle_startendtag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.handle_starttag(tag, attrs, "/")

    def handle_endtag(self, tag: str) -> None:
        if self.within:
            self.within = "" if tag == self.within else self.within
        elif tag in _ELEMENTS - _EMPTY:
            self.body.append(f"</{tag}>")

    def handle_data(self, data: str) -> None:
        if self.within:
            self.kept.append(data)
        else:
            self.body.append(escape(data, quote=False))

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """A browser takes `<![` for the start of a comment. Python would raise an error."""
        return self.parse_bogus_comment(i, report)


def _attribute(tag: str, name: str, value: str) -> str | None:
    if name in _STYLED:
        return _stylesheet(value)
    if (tag, name) == ("a", "href"):
        return value if value.lower().startswith(("#", *LINKS)) else None
    if (tag, name) == ("img", "src"):
        return value if value.lower().startswith("data:image/") else None
    return value if name in _ATTRIBUTES else None


def _stylesheet(css: str) -> str:
    embedded: dict[str, str] = {}

    def set_aside(found: re.Match[str]) -> str:
        embedded[key := f"data:image/embedded-{len(embedded)}-"] = found[0]
        return key

    tokens = tinycss2.parse_component_value_list(_EMBEDDED.sub(set_aside, css))
    text = tinycss2.serialize(_without_addresses(tokens)).replace("<", "\\3c ")
    return re.sub(r"data:image/embedded-\d+-", lambda found: embedded.pop(found[0], "data:,"), text)


def _without_addresses(tokens: list[Any]) -> list[Any]:
    kept: list[Any] = []
    importing = False
    for token in tokens:
        importing |= token.type == "at-keyword" and token.lower_value == "import"
        if importing or token.type in ("error", "comment"):
            importing &= token != ";"
        elif token.type == "url" or (token.type == "function" and token.lower_name in _TAKE_ADDRESSES):
            kept += [token] if _is_embedded(token) else tinycss2.parse_component_value_list(" none ")
        else:
            for part in ("arguments", "content"):
                if hasattr(token, part):
                    setattr(token, part, _without_addresses(getattr(token, part)))
            kept.append(token)
    return kept


def _is_embedded(token: Any) -> bool:
    if token.type == "function":
        arguments = [each for each in token.arguments if each.type != "whitespace"]
        if token.lower_name != "url" or [each.type for each in arguments] != ["string"]:
            return False
        token = arguments[0]
    return token.value.lower().startswith(("#", "data:image/", "data:font/", "data:application/"))
