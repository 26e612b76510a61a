"""Filling in the templates, which are handed plain data and nothing else."""

from collections.abc import Mapping
from typing import Any

from jinja2 import DictLoader, StrictUndefined, TemplateNotFound, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment

from valuation.report.render.confined import Unfit

LONGEST_PAGE = 30_000_000
"""In characters. The largest sample's report has a tenth as many, mostly fonts."""


class Record:
    """An object's fields without its methods. Two are equal only if they are the same one."""

    def __init__(self, kind: str, fields: Mapping[str, Any]) -> None:
        self.__dict__.update(fields, _kind=kind)

    def __repr__(self) -> str:
        return f"<{kind(self)}>"


class RowRecord(Record):
    """`row[1]` is its first figure."""

    def __getitem__(self, column: int) -> Any:
        return vars(self)["cells"][column]


def kind(block: Any) -> str:
    return vars(block)["_kind"] if isinstance(block, Record) else type(block).__name__.lower()


def fill(texts: Mapping[str, str], context: Mapping[str, Any]) -> bytes:
    """report.html, from the templates in `texts` and no others."""
    environment = SandboxedEnvironment(
        loader=DictLoader(texts), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    # The context holds no block that is not for the PDF.
    functions = {"kind": kind, "in_pdf": lambda _block: True}
    parts, length = [], 0
    for part in environment.get_template("report.html").generate({**context, **functions}):
        parts.append(part)
        if (length := length + len(part)) > LONGEST_PAGE:
            raise Unfit(f"it makes more than {LONGEST_PAGE:,} characters")
    return "".join(parts).encode(errors="replace")


def fill_own(texts: Mapping[str, str], context: Mapping[str, Any]) -> bytes:
    """The same when some are a plan's own, so that any error at all is the user's to correct."""
    try:
        return fill(texts, context)
    except (Unfit, MemoryError):
        raise
    except TemplateSyntaxError as error:
        raise Unfit(str(error.message), error.name or "", f"line {error.lineno}") from None
    except TemplateNotFound as error:
        raise Unfit(f'"{str(error.name)[:80]}" is not one of the report\'s templates') from None
    except RecursionError:
        raise Unfit("it calls or includes itself without end") from None
    except Exception as error:
        raise Unfit(str(error).replace(f"'{__name__}.Record object'", "The item")[:300]) from None
