"""`valuation forecast`."""

from valuation.cli.options import CensusFile, Out, Overrides, PlanName, Strict, Write, parsed, show


def command(
    plan: PlanName,
    out: Out = None,
    write: Write = None,
    census: CensusFile = None,
    overrides: Overrides = None,
    strict: Strict = False,
) -> None:
    """Project where each funding policy leads, and with what risk. PLAN may also be a file of ratios."""
    from valuation.api.forecast import forecast_plan
    from valuation.api.kinds import REPORT_KINDS, chosen_kinds

    kinds = chosen_kinds(write, REPORT_KINDS)
    result = forecast_plan(plan, census=census, overrides=parsed(overrides), strict=strict)
    show(result, result.write(out, kinds))
