"""Filling in the workbench's templates. Exhibits go through the report's own, and all text is escaped."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from valuation import __version__, bundled
from valuation.inputs.key_problems import key_path
from valuation.model.problems import InputError, Problem
from valuation.workbench.folder import LARGEST_UPLOAD, PlanFile
from valuation.workbench.forms import label_of
from valuation.workbench.schema import as_typed, shape_at

_serial = count()


@cache
def _environment() -> Environment:
    loader = FileSystemLoader([Path(__file__).with_name("templates"), bundled.folder("templates")])
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals |= {
        "program_version": __version__,
        "largest_upload": LARGEST_UPLOAD,
        "lead_of": lead_of,
    }
    environment.filters |= {
        "prose": _prose,
        "typed": as_typed,
        "label": label_of,
        "dotted": key_path,
        "short": _short,
    }
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)


def _prose(text: str) -> Markup:
    """A description from the schema, whose backticks mark keys."""
    parts = enumerate(text.split("`"))
    return Markup().join(
        Markup("<code>{}</code>").format(part) if at % 2 else escape(part) for at, part in parts
    )


def _short(text: str) -> str:
    return text.replace(str(bundled.folder("sample_plans")), "samples")


def blocks_html(
    blocks: Iterable[Any], labels: Mapping[Any, str] | None = None, unit: int | None = None
) -> Markup:
    """Without `labels`, exhibits have no numbers. Without `unit`, each has its own unit of money."""
    from valuation.report.charts import Chart
    from valuation.report.descriptions import description
    from valuation.report.exhibits import Exhibit
    from valuation.report.render.drawing import draw
    from valuation.report.render.layout import lay_out

    blocks = list(blocks)
    charts = [each for each in blocks if isinstance(each, Chart)]
    # The browser sets the columns' widths, and the policy on content allows no style in the page.
    tables = {each: replace(lay_out(each, unit), widths=()) for each in blocks if isinstance(each, Exhibit)}
    return Markup(
        render(
            "exhibits.html",
            blocks=blocks,
            labels={
                each: (labels or {}).get(each) or f"unnumbered {next(_serial)}" for each in (*tables, *charts)
            },
            tables=tables,
            pictures={each: Markup(draw(each).decode()) for each in charts},
            descriptions={each: description(each) for each in charts},
            kind=lambda block: "chart" if isinstance(block, Chart) else type(block).__name__.lower(),
        )
    )


def problems_html(error: InputError | OSError, plan: PlanFile | None) -> str:
    if isinstance(error, OSError):
        fault = f"It cannot be reached: {error.strerror or error}."
        error = InputError(Problem(str(error.filename or ""), "", fault, ""))
    return render("problems.html", problems=error.problems, plan=plan)


def lead_of(problem: Problem | None, plan: PlanFile | None) -> dict[str, str] | None:
    """Where to go to put it right: its `link`, the link's `words`, and the plan's `key` if it is about one."""
    if problem is None or plan is None:
        return None
    file, _, sheet = problem.file.partition(", sheet ")
    key = re.sub(r" \(as set.*|, .*", "", problem.place)
    if file and not file.endswith(".toml") and not file.startswith("--"):
        if problem.place == "header" and "census." in problem.cure:
            return {"link": plan.link("census"), "words": "Go to the columns"}
        row = re.match(r"rows? ([\d,]*\d)", problem.place)
        link = plan.link("rows", file=file, sheet=sheet, row=row[1].replace(",", "") if row else 0)
        return {"link": link, "words": f"Show row {row[1]}" if row else "Show the file"}
    if file.endswith(".toml") and (Path(file) != plan.file or problem.place.startswith(("line ", "end of"))):
        return {"link": plan.link("text", file=file), "words": "Show the file"}
    if re.match(r"census($|\.(files\[\d+\]\.)?(codes|columns|monthly|multiply|values))", key):
        return {"link": plan.link("census"), "words": "Go to the census", "key": key}
    if key and shape_at((re.split(r"[.\[ ]", key)[0],), {}).ways:
        return {"link": plan.link("plan", key=key), "words": "Go to the key", "key": key}
    return {"link": plan.link("text"), "words": "Show the plan file"} if file else None
