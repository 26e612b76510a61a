"""A plan's formulas as they are written, and the pensions that its tiers give to sample lives."""

from valuation.engine.replacement import sample_benefits_of
from valuation.gasb.vocabulary import words_for
from valuation.model.formulas.nodes import Node
from valuation.model.formulas.phrases import rate
from valuation.model.formulas.search import written_formulas
from valuation.model.plan import Plan
from valuation.model.words import name
from valuation.report.document import Block, Heading
from valuation.report.exhibits import Column, Exhibit, heading, row
from valuation.report.formats import DOLLARS, TEXT, YEAR
from valuation.report.rate_tables import Labelled, rate_exhibits


def formula_blocks(plan: Plan) -> list[Block]:
    document, trees = plan.origin.document, plan.definitions.trees
    keys = [
        row(key, text)
        for section in ("tiers", "groups")
        for key, text in written_formulas(document.get(section), section)
    ]
    if not keys and not trees:
        return []
    stated = document.get("definitions", {})
    defined = [row(key, _defined(tree, stated.get(key))) for key, tree in trees.items()]
    tables = [
        Labelled(key, "", tree.value) for key, tree in trees.items() if tree.op == "table" and not tree.args
    ]
    note = (
        "A rate or a rule is read on whole years of age and service, and an amount is worked out at the exit. "
        "A tier or a group that extends another has that one’s formulas wherever it states none."
    )
    rows = [*([heading("Definitions"), *defined, heading("Keys")] if defined else []), *keys]
    return [
        Heading("Formulas"),
        Exhibit(
            "Formulas, as the plan file states them",
            [Column("Name", TEXT), Column("Formula", TEXT)],
            rows,
            [note],
            sheet="Formulas",
        ),
        *rate_exhibits("Defined tables", [each for each in tables if each.table.axes]),
    ]


def _defined(tree: Node, stated: object) -> str:
    if tree.op == "table":
        return rate(tree.value, "A table")
    return tree.value.words() if tree.op == "annuity" else str(stated)


def sample_benefits(plan: Plan) -> list[Block]:
    """Shown where a tier has formulas, so that a reader can check them."""
    if not words_for(plan).of_pensions:
        return []
    pay, pensions = sample_benefits_of(plan, [key for key, tier in plan.tiers.items() if tier.has_formulas])
    if not pensions:
        return []
    rows, services = [], sorted({int(each) for table in pensions.values() for each in table["service"]})
    for key, table in pensions.items():
        rows += [heading(name(key))] if len(plan.tiers) > 1 else []
        for age, lives in table.groupby("age"):
            found = {each.service: each for each in lives.itertuples()}
            cells = (found[years].pension if years in found else None for years in services)
            waits = [str(years) for years in services if years in found and found[years].deferred]
            rows.append(row(age, *cells, ", ".join(waits)))
    columns = [Column("Age", YEAR), *(Column(str(years), DOLLARS, "Years of service") for years in services)]
    note = (
        f"The first year’s pension in the normal form, for a member who leaves on the valuation date with last year’s "
        f"pay of {DOLLARS(pay)}, after the pay increases of the tier’s largest group. "
        "It is reduced if early, and is the mean for a man and a woman. "
        "A column of the census that a formula reads is that of the tier’s newest member. The last "
        "column lists the years of service at which the pension is deferred."
    )
    return [
        Exhibit(
            "Sample pensions by age and service",
            [*columns, Column("Deferred with", TEXT)],
            rows,
            [note],
            sheet="Sample pensions",
        )
    ]


def samples_in_brief(plan: Plan, tier: str) -> list[Block]:
    """One tier's, narrow enough to stand beside its form."""
    pay, pensions = sample_benefits_of(plan, [tier])
    if tier not in pensions:
        return []
    services, rows = (5, 10, 20, 25, 30, 40), []
    for age, lives in pensions[tier].groupby("age"):
        found = {
            each.service: f"{'*' * each.deferred}{DOLLARS.in_table(each.pension)}"
            for each in lives.itertuples()
        }
        rows.append(row(age, *map(found.get, services)))
    columns = [Column("Age", YEAR), *(Column(str(years), DOLLARS, "Years of service") for years in services)]
    note = (
        f"Dollars a year in the normal form, reduced if early, for a member who leaves on the valuation date with "
        f"last year’s pay of {DOLLARS(pay)}. One marked * is deferred."
    )
    return [Exhibit("Sample pensions", columns, rows, [note])]
