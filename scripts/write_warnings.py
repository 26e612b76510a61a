"""Writes docs/warnings.md, or the file named, from the codes in valuation/model/warnings/."""

import sys
from pathlib import Path

from valuation.model.warnings.accepted import codes_by_subject

FILE = Path(__file__).parents[1] / "docs" / "warnings.md"
INTRODUCTION = """\
# Warnings

A warning is about input that can be valued, but that may not be what was meant. The run goes on with the input as
given. Each warning has a code, which stays the same from release to release, and a message that names the file or key.
`run` and `check` print the same warnings. They also stand after the report's summary, on the workbook's Warnings sheet,
and under `warnings` in `results.json`.

Settle a warning by correcting the input or, if the input is right, by accepting the code in the plan file:

```toml
[accepted]
unusual_multiplier = "Judges earn 10% of pay for each of their first six years, under section 12 of the act."
```

An accepted warning leaves the list, and the report shows it with the reason. An acceptance covers every warning with
that code, so read them again each year. One that nothing needs is pointed out.

With `--strict`, a warning that is not accepted is a refusal: the command exits with status 2 and writes nothing.

```sh
valuation run metro --strict
```

[Checking](checking.md) says how inputs and results are judged. `python scripts/write_warnings.py` writes this page.
"""


def cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def page() -> str:
    lines = [INTRODUCTION]
    for module, codes in codes_by_subject().items():
        subject = module.__name__.rpartition(".")[2].replace("_", " ").capitalize()
        about = " ".join((module.__doc__ or "").split("\n\n")[0].split())
        lines += [f"## {subject}\n", f"{about}\n", "| Code | Cause | Cure |", "|---|---|---|"]
        lines += [f"| `{code.name}` | {cell(code.cause)} | {cell(code.cure)} |" for code in codes]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    Path(sys.argv[1] if sys.argv[1:] else FILE).write_text(page(), "utf-8", newline="\n")
