"""Rows of text, lined up for a terminal or a notebook. The first row is the head."""

from collections.abc import Sequence
from html import escape


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    widths = [max(map(len, texts)) for texts in zip(*rows, strict=True)]
    lines = [
        "  ".join(
            text.ljust(width) if index in left else text.rjust(width)
            for index, (text, width) in enumerate(zip(texts, widths, strict=True))
        ).rstrip()
        for texts in rows
    ]
    return "\n".join([lines[0], "-" * (sum(widths) + 2 * len(widths) - 2), *lines[1:]])


def html_table(title: str, rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    def line(texts: Sequence[str], tag: str) -> str:
        cells = (
            f'<{tag} style="text-align:{"left" if index in left else "right"}">{escape(text)}</{tag}>'
            for index, text in enumerate(texts)
        )
        return f"<tr>{''.join(cells)}</tr>"

    # The classes keep a notebook from reading the text between two dollar signs as mathematics.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f'<caption style="text-align:left;font-weight:bold">{escape(title)}</caption>'
        f"<thead>{line(rows[0], 'th')}</thead>"
        f"<tbody>{''.join(line(texts, 'td') for texts in rows[1:])}</tbody></table>"
    )
