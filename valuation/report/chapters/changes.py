"""What changed since the last valuation, what each change cost, and the way to this year's contribution."""

from valuation.engine.valuation import Valuation
from valuation.funding.effects import Costs, Effect, Effects
from valuation.model.plan import Plan
from valuation.model.rationale import EVERY_OTHER
from valuation.model.words import capital, clauses, long_date, sentences
from valuation.report.cells import Cell, total
from valuation.report.document import Block, Bullets, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, Row, Style, column, heading, row
from valuation.report.findings import effect_in_words, unchanged
from valuation.report.formats import MONEY, RATE, TEXT

KEY, TITLE = "changes", "Changes since the last valuation"
CLASSES = {"benefit": "Benefits", "assumption": "Assumptions", "method": "Methods"}


def changes_chapter(valuation: Valuation, effects: Effects | None) -> Chapter:
    plan = valuation.plan
    if effects is None or plan.prior is None:
        return Chapter(KEY, TITLE, needs="It needs the last valuation: set prior in the plan file.")
    since = long_date(plan.prior.valuation_date)
    opening = [unchanged(effects)]
    if effects.effects:
        cost = effect_in_words(effects.after - effects.before)
        opening.insert(
            0, f"What has changed since the valuation of {since} is listed here. In all, it {cost}."
        )
    blocks: list[Block] = [sentences(*opening), _old_and_new(effects), *_reasons(plan, effects)]
    if effects.effects:
        blocks.append(_effects(effects))
    if effects.steps:
        blocks += [
            Heading("From the last contribution to this one"),
            _movement(effects),
            _bridge(effects, since),
        ]
    return Chapter(KEY, TITLE, blocks)


def _old_and_new(effects: Effects) -> Exhibit:
    rows = []
    for key_class, title in CLASSES.items():
        terms = [
            row(
                clauses(each.change.name, term.label, joiner=": "),
                capital(term.before),
                capital(term.after),
                style="detail",
            )
            for each in effects.effects
            if each.change.key_class == key_class
            for term in each.change.terms
        ]
        none = row("None" if effects.changes.measured else "None identified", style="detail")
        rows += [heading(title), *(terms or [none])]
    columns = [Column(title, TEXT) for title in ("", "Last valuation", "This valuation")]
    return Exhibit("Changes of benefits, assumptions and methods", columns, rows, sheet="Changes")


def _reasons(plan: Plan, effects: Effects) -> list[Block]:
    reasons = {
        f"{each.change.name}: {stated.reason}": None
        for each in effects.effects
        for difference in each.change.differences
        for key, stated in plan.rationale.items()
        if key != EVERY_OTHER and stated.reason and key in difference.within
    }
    return ["The reasons for the changes:", Bullets(list(reasons))] if reasons else []


def _effects(effects: Effects) -> Exhibit:
    columns = {"aal": Column("Accrued liability"), "normal_cost": Column("Normal cost")}
    if effects.after.contribution is not None:
        columns["contribution"] = Column("Amount", over="Determined contribution")
    if effects.after.contribution_rate is not None:
        columns["contribution_rate"] = Column("Percent of payroll", RATE, "Determined contribution")

    def line(label: str, costs: Costs | None, style: Style = "detail") -> Row:
        return row(label, *(getattr(costs, key, None) for key in columns), style=style)

    def lines(these: list[Effect]) -> list[Row]:
        return [line(each.change.name, each.costs) for each in these]

    start, parts, rows = line("On the last valuation’s terms", effects.before, "plain"), [], []
    for key_class, title in CLASSES.items():
        if own := lines([each for each in effects.effects if each.change.key_class == key_class]):
            parts += own
            rows += [heading(title), *own]
    ends = []
    for at, key in enumerate(columns, 1):
        known = all(each.costs is None or getattr(each.costs, key) is not None for each in effects.effects)
        after = getattr(effects.after, key)
        ends.append(total(column([start, *parts], at)).checked(after) if known else Cell(after))
    notes = [
        "Each line is a full valuation of today’s members, with the changes above it already made. In another "
        "order the parts would differ a little, and their total would not. The normal cost includes the "
        "members’ share; the contribution is the employers’."
    ]
    if any(each.costs is None for each in effects.effects):
        notes.append("A change with no figures cannot be valued apart from the next, which includes it.")
    return Exhibit(
        "The effect of each change",
        ["", *columns.values()],
        [start, *rows, row("On this valuation’s terms", *ends, style="total")],
        notes,
        sheet="Effect of changes",
    )


def _movement(effects: Effects) -> str:
    in_rates = _has_rates(effects)
    then, now, shown = effects.prior_contribution, effects.after.contribution, MONEY
    if in_rates:
        then, now, shown = effects.prior_rate, effects.after.contribution_rate, RATE
    assert then is not None and now is not None
    moved = f"{'rose' if now > then else 'fell'} from {shown(then)} to {shown(now)}"
    sizes = {
        step.name: (step.contribution_rate or 0.0) if in_rates else step.contribution
        for step in effects.steps
    }
    cause = max(sizes, key=lambda name: abs(sizes[name]))
    return sentences(
        f"the employers’ determined contribution {moved if shown(then) != shown(now) else f'stayed at {shown(now)}'}"
        + " of payroll" * in_rates,
        shown(abs(sizes[cause])) != shown(0)
        and f"the largest single step is “{cause}”, which {'added' if sizes[cause] > 0 else 'took off'} "
        f"{shown(abs(sizes[cause]))}",
    )


def _has_rates(effects: Effects) -> bool:
    return all(step.contribution_rate is not None for step in effects.steps)


def _bridge(effects: Effects, since: str) -> Exhibit:
    width = 2 if _has_rates(effects) else 1

    def line(label: str, amount: float | None, rate: float | None, style: Style = "detail") -> Row:
        return row(label, *(amount, rate)[:width], style=style)

    def subtotal(label: str, parts: list[Row], costs: Costs, style: Style) -> Row:
        figures = (costs.contribution, costs.contribution_rate)[:width]
        sums = (total(column(parts, at)).checked(each or 0.0) for at, each in enumerate(figures, 1))
        return row(label, *sums, style=style)

    rows = [line(f"As determined at {since}", effects.prior_contribution, effects.prior_rate, "plain")]
    changes: list[Row] = []
    for step in effects.steps:
        (changes if step.source in CLASSES else rows).append(
            line(step.name, step.contribution, step.contribution_rate)
        )
    parts = rows
    if changes:
        parts = [subtotal("On the last valuation’s terms", rows, effects.before, "subtotal"), *changes]
        rows = [*rows, *parts]
    return Exhibit(
        "Change in the determined contribution",
        [Column("", TEXT), Column("Amount"), Column("Percent of payroll", RATE)][: 1 + width],
        [*rows, subtotal("As determined at this valuation", parts, effects.after, "total")],
        [
            "A gain or loss is shown at what it adds to this one contribution. Investment gains and losses are "
            "those recognized in the actuarial value of assets. An amount can rise while its share of a "
            "growing payroll falls."
        ],
        sheet="Contribution change",
    )
