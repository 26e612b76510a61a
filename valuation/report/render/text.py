"""Tables for a terminal and for a notebook."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape

from valuation.report.exhibits import Exhibit
from valuation.report.render.layout import lay_out
from valuation.report.screen import aligned, html_table


class Printable(ABC):
    """A result that shows the same exhibits and lines in a terminal and in a notebook."""

    @abstractmethod
    def _shown(self) -> Sequence[Exhibit | str]: ...

    def __repr__(self) -> str:
        return as_text(*self._shown())

    def _repr_html_(self) -> str:
        return as_html(*self._shown())


def as_text(*blocks: Exhibit | str) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, str):
            parts.append(block)
        else:
            title, lines, left = _plain(block)
            parts.append(f"{title}\n{aligned(lines, left)}")
    return "\n\n".join(parts)


def as_html(*blocks: Exhibit | str) -> str:
    return "".join(
        f"<p>{escape(block)}</p>" if isinstance(block, str) else html_table(*_plain(block))
        for block in blocks
    )


def _plain(exhibit: Exhibit) -> tuple[str, list[list[str]], Sequence[int]]:
    table = lay_out(exhibit)
    lines = [[f"{head.over} {head.title}".strip() for head in exhibit.heads]]
    for style, entries in table.rows:
        texts = [entry.text for entry in entries]
        if style == "detail":
            texts[0] = f"  {texts[0]}"
        lines.append(texts)
    title = f"{exhibit.title} ({table.subtitle})" if table.subtitle else exhibit.title
    return title, lines, [index for index, is_text in enumerate(table.text_columns) if is_text]
