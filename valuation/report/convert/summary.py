"""The first chapter: the findings for one plan, or for many."""

from valuation.market.conversion.result import Conversion
from valuation.model.words import listed
from valuation.report.cells import Cell, total
from valuation.report.charts import Bars, Bridge, Scatter
from valuation.report.convert.labels import in_sentence
from valuation.report.convert.tables import Plans
from valuation.report.document import Block, Callout, KeyFigures
from valuation.report.exhibits import Column, Exhibit, column, row
from valuation.report.formats import MONEY, PERCENT, TEXT


def summary_blocks(plans: Plans, funded_status: Exhibit) -> list[Block]:
    conversions = plans.conversions
    cautions = " ".join(conversions.warnings)
    warnings = [Callout("Take care", cautions, warning=True)] if cautions else []
    if len(plans.lines) == 1:
        one = conversions.valued[0]
        return [*_findings(plans), *warnings, funded_status, *([_bridge(one)] if one.steps else [])]
    return [*_findings(plans), *warnings, funded_status, *_chart(plans)]


def headline(plans: Plans) -> list[str]:
    """The findings, in a few sentences."""
    conversions, sentences = plans.conversions, []
    totals, one = conversions.totals, conversions.valued[0] if len(plans.lines) == 1 else None
    count, left_out = len(conversions.valued), len(conversions.not_valued)
    if not one or left_out:
        rest = f" The reason is given for each of the other {left_out:,}." if left_out > 1 else ""
        rest = " The reason is given for the other one." if left_out == 1 else rest
        sentences.append(f"Plans valued: {count:,} of {count + left_out:,}.{rest}")
    if totals.get("aal"):
        sentences.append(
            f"At market, the benefits earned so far are worth about {MONEY(totals['mvl'])}, against an AAL "
            f"of {MONEY(totals['aal'])}. Other reasonable inputs give {MONEY(totals['mvl_low'])} to "
            f"{MONEY(totals['mvl_high'])}, and a North ratio of {PERCENT(totals['north_ratio_low'])} to "
            f"{PERCENT(totals['north_ratio_high'])}."
        )
    elif one:
        sentences.append(f"The MVL of {MONEY(one.mvl)} is as published; nothing is converted.")
    if one and one.steps and one.published_mvl:
        sentences.append(f"The published MVL is {MONEY(one.published_mvl)}.")
    if one and one.mv_delta_ab is not None:
        sentences.append(f"Benefits earned in the year (MVΔAB) were worth about {MONEY(one.mv_delta_ab)}.")
    if keys := list(dict.fromkeys(key for key, origin, _ in conversions.flagged if origin != "given")):
        whose = "the plan's own figures" if one else "every plan's own figures"
        sentences.append(f"Not in {whose}, and so assumed: {listed([in_sentence(key) for key in keys])}.")
    return sentences


def plans_exhibit(plans: Plans, with_plans: bool = True) -> Exhibit:
    """A row a plan, in the file's order. Without `with_plans`, only the total."""
    rows = []
    for plan in plans.lines:
        ends, conversion = plan.ends, plan.conversion
        estimated = "inactive_aal" in conversion.flagged
        rows.append(
            row(
                f"{plans.name(plan)}*" if estimated else plans.name(plan),
                *map(ends.get, ("aal", "abo", "mvl", "assets", "funded_ratio", "north_ratio")),
                conversion.north_ratio_low,
                conversion.north_ratio_high,
            )
        )
    if plans.conversions.adds_up:
        aal, abo, mvl, assets = (total(column(rows, at)) for at in range(1, 5))
        funded_ratio = total(plan.ends["actuarial_assets"] for plan in plans.lines) / aal
        ends_of_range = (Cell(plans.conversions.totals[f"north_ratio_{end}"]) for end in ("low", "high"))
        rows.append(
            row("All plans", aal, abo, mvl, assets, funded_ratio, assets / mvl, *ends_of_range, style="total")
        )
    ratios = [Column(title, PERCENT, "North ratio") for title in ("Estimate", "Low", "High")]
    marked = any("inactive_aal" in plan.conversion.flagged for plan in plans.lines)
    return Exhibit(
        "The plans at market",
        ["Plan", "AAL", "ABO", "MVL", "Market assets", Column("Funded ratio", PERCENT), *ratios],
        rows if with_plans else rows[len(plans.lines) :],
        ["* The split between active and inactive members is estimated from benefit payments."]
        if marked
        else [],
        sheet="Plans",
    )


def not_valued_exhibit(plans: Plans) -> Exhibit:
    rows = [row(each.name, each.reason) for each in plans.conversions.not_valued]
    notes = ["These plans are in no total."]
    return Exhibit("Plans not valued", ["Plan", Column("Reason", TEXT)], rows, notes, sheet="Not valued")


def _findings(plans: Plans) -> list[Block]:
    totals = plans.conversions.totals
    blocks: list[Block] = [" ".join(headline(plans))]
    if totals:
        figures = [
            ("MVL", MONEY(totals["mvl"]), "benefits earned, at market"),
            ("North ratio", PERCENT(totals["north_ratio"]), "market assets / MVL"),
        ]
        if totals["funded_ratio"] is not None:
            figures.append(("Funded ratio", PERCENT(totals["funded_ratio"]), "actuarial assets / AAL"))
        blocks.insert(0, KeyFigures(figures))
    return blocks


def _bridge(conversion: Conversion) -> Bridge:
    steps = conversion.steps
    assert steps is not None
    changes = {
        "AAL": steps.aal,
        "Earned benefits only": steps.abo - steps.aal,
        "ABO": steps.abo,
        "Market rates": steps.mvl - steps.fixed_cola_effect - steps.abo,
        **({"Fixed COLA's growth": steps.fixed_cola_effect} if steps.fixed_cola_effect else {}),
        "MVL": steps.mvl,
    }
    return Bridge("From the AAL to the MVL", changes, levels=("AAL", "ABO", "MVL"), height=2.2)


def _chart(plans: Plans) -> list[Block]:
    both = [plan for plan in plans.lines if plan.conversion.steps]
    if not both:
        return []
    funded, north, low, high = (
        [getattr(plan.conversion, name) for plan in both]
        for name in ("funded_ratio", "north_ratio", "north_ratio_low", "north_ratio_high")
    )
    title = "Funded ratio and North ratio"
    if plans.few:
        series = {"Funded ratio": funded, "North ratio": north}
        names = [plans.name(plan) for plan in both]
        return [Bars(title, names, series, ranges={"North ratio": (low, high)}, format=PERCENT, height=2.2)]
    return [
        Scatter(
            title,
            funded,
            north,
            diagonal="Equal ratios",
            format=PERCENT,
            x_format=PERCENT,
            x_label="Funded ratio",
            y_label="North ratio",
            notes=["Each point is a plan."],
            height=3.6,
        )
    ]
