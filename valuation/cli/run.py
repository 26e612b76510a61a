"""`valuation run`."""

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, Strict, Write, parsed, show


def command(
    plan: PlanName,
    out: Out = None,
    write: Write = None,
    census: CensusFile = None,
    overrides: Overrides = None,
    strict: Strict = False,
) -> None:
    """Value a plan, and write report.pdf, valuation.xlsx, results.json and members.csv.

    --write board gives a short report for the board, and --write finance a workbook for the finance office.
    """
    from valuation.api.run import run

    result = run(plan, out=out, write=write, census=census, overrides=parsed(overrides), strict=strict)
    show(result, result.written)
