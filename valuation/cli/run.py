"""`valuation run`."""

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, Write, show


def command(
    plan: PlanName,
    out: Out = None,
    write: Write = None,
    census: CensusFile = None,
    overrides: Overrides = None,
) -> None:
    """Value a plan, and write report.pdf, valuation.xlsx, results.json and members.csv."""
    from valuation.api.run import run
    from valuation.inputs.documents import parse_overrides

    result = run(plan, out=out, write=write, census=census, overrides=parse_overrides(overrides or []))
    show(result, result.written)
