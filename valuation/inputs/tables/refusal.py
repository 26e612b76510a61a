"""Turning findings into a refusal that a person can read, however many rows are at fault."""

import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

from valuation.model.findings import Finding
from valuation.model.problems import InputError, Problem

EXAMPLES = 3


def refuse_findings(findings: Sequence[Finding], others: Iterable[Problem] = ()) -> None:
    if problems := [*others, *summarise(findings)]:
        raise InputError(problems)


def summarise(findings: Sequence[Finding]) -> list[Problem]:
    """Every problem, in the files' order; or, if they are many, a few of each kind and a file of them all."""
    count = sum(map(len, findings))
    if count <= InputError.SHOWN:
        files = list(dict.fromkeys(finding.file for finding in findings))
        placed = [
            (files.index(finding.file), row, problem)
            for finding in findings
            for row, problem in zip(finding.rows, finding.problems(), strict=True)
        ]
        return [problem for *_, problem in sorted(placed, key=lambda entry: entry[:2])]
    problems = [Problem("", "", f"There are {count:,} problems in the rows.", _write_all(findings))]
    examples = max(1, min(EXAMPLES, (InputError.SHOWN - 1) // len(findings)))
    for finding in findings:
        *first, last = finding.problems(examples)
        if more := len(finding) - examples if len(finding) > examples else 0:
            rest = "1 more row has" if more == 1 else f"{more:,} more rows have"
            last = replace(last, cure=f"{last.cure} {rest} this fault.")
        problems += [*first, last]
    return problems


def _write_all(findings: Sequence[Finding]) -> str:
    """Write the full list where only this user can read it, and say where that is."""
    try:
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", errors="replace", prefix="valuation-problems-", suffix=".txt", delete=False
        ) as file:
            for finding in findings:
                column = f", {finding.header}" if finding.header else ""
                lines = (
                    f"{finding.file}, row {row}{column}: {fault} {finding.cure}\n"
                    for row, fault in zip(finding.rows.tolist(), finding.faults(), strict=True)
                )
                while block := "".join(islice(lines, 10_000)):
                    file.write(block)
    except OSError as error:
        return f"Examples follow. The full list could not be written: {error.strerror}."
    return f"Examples follow, and the full list is in {file.name}"
