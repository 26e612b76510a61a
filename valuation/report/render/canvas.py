"""Shapes and text as SVG, measured in points from the top left corner."""

from collections.abc import Iterable
from functools import cache
from html import escape
from typing import Any

from valuation.report.render.palette import INK, SANS, font_files

TYPE = 8.5
LEADING = 1.2
Point = tuple[float, float]


class Canvas:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.parts: list[str] = []

    def line(self, points: Iterable[Point], color: str, width: float, dashed: bool = False) -> None:
        dashes = f' stroke-dasharray="{4 * width:g} {2 * width:g}"' if dashed else ""
        look = f'fill="none" stroke="{color}" stroke-width="{width:g}" stroke-linejoin="round"{dashes}'
        self.parts.append(f'<polyline points="{_listed(points)}" {look}/>')

    def shape(self, points: Iterable[Point], color: str, opacity: float = 1) -> None:
        self.parts.append(f'<polygon points="{_listed(points)}" fill="{color}" fill-opacity="{opacity:g}"/>')

    def box(self, corner: Point, opposite: Point, color: str) -> None:
        self.shape([corner, (corner[0], opposite[1]), opposite, (opposite[0], corner[1])], color)

    def dot(self, at: Point, radius: float, color: str, opacity: float = 1) -> None:
        look = f'fill="{color}" fill-opacity="{opacity:g}"'
        self.parts.append(f'<circle cx="{at[0]:.2f}" cy="{at[1]:.2f}" r="{radius:g}" {look}/>')

    def text(
        self,
        at: Point,
        words: str,
        anchor: str = "start",
        color: str = INK,
        size: float = TYPE,
        turned: bool = False,
    ) -> None:
        """`at` is level with the middle of its lines. `turned` text runs up the page."""
        lines = words.splitlines()
        turn = f' transform="rotate(-90 {at[0]:.2f} {at[1]:.2f})"' if turned else ""
        for index, line in enumerate(lines):
            baseline = at[1] + size * (0.32 + LEADING * (index - (len(lines) - 1) / 2))
            look = f'text-anchor="{anchor}" fill="{color}" font-size="{size:g}"{turn}'
            shown = escape("".join(letter if letter.isprintable() else " " for letter in line), quote=False)
            self.parts.append(f'<text x="{at[0]:.2f}" y="{baseline:.2f}" {look}>{shown}</text>')

    def as_svg(self) -> bytes:
        width, height = f"{self.width:.1f}", f"{self.height:.1f}"
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" '
            f'viewBox="0 0 {width} {height}" font-family="{SANS}, Calibri, Arial, sans-serif">\n'
            + "\n".join(self.parts)
            + "\n</svg>"
        ).encode()


def text_width(words: str, size: float = TYPE) -> float:
    """Of the longest line."""
    return max((_typeface().getlength(line) for line in words.splitlines()), default=0) * size / 100


def wrapped(words: str, room: float) -> str:
    lines: list[str] = []
    for word in words.split():
        if lines and text_width(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return "\n".join(lines)


def blend(start: str, end: str, share: float) -> str:
    """The color that lies that share of the way from one to the other."""
    pairs = zip(bytes.fromhex(start[1:]), bytes.fromhex(end[1:]), strict=True)
    return "#" + bytes(round(one + share * (other - one)) for one, other in pairs).hex()


@cache
def _typeface() -> Any:
    from PIL import ImageFont

    return ImageFont.truetype(str(font_files()[0][2]), 100, layout_engine=ImageFont.Layout.BASIC)


def _listed(points: Iterable[Point]) -> str:
    return " ".join(f"{x:.2f},{y:.2f}" for x, y in points)
