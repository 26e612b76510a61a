"""The present value of benefits by kind, who is to pay for it, and the accumulated benefits of ASC 960."""

from valuation.engine.valuation import Valuation
from valuation.funding.accumulated import reconcile_accumulated
from valuation.funding.effects import Effects
from valuation.gasb.vocabulary import words_for
from valuation.model.words import long_date
from valuation.report.cells import Cell
from valuation.report.exhibits import Exhibit, heading, row, total_row

_LINES = {
    "retirement": "Retirement benefits",
    "vested_termination": "Vested leavers’ pensions",
    "refunds": "Refunds on withdrawal",
    "disability": "Disability benefits",
    "death": "Death benefits",
    "refunds_on_death": "Refunds on death",
}
_OF_COVER = {
    "retirement": "Cover after retirement",
    "vested_termination": "Leavers’ deferred cover",
    "disability": "Cover after disability",
    "death": "Cover after a death in service",
}


def present_values(valuation: Valuation) -> Exhibit:
    totals, by_benefit = valuation.totals, valuation.by_benefit
    labels = _LINES if words_for(valuation.plan).of_pensions else _LINES | _OF_COVER
    actives = [
        row(label, by_benefit[key]["pvfb"]) for key, label in labels.items() if by_benefit[key]["pvfb"]
    ]
    others = sum(each["pvfb"] for status, each in valuation.by_status.items() if status != "active")
    benefits = [*actives, row("Members out of service", others)]
    pvfb, aal, members = (
        total_row("Present value of future benefits", benefits),
        Cell(valuation.aal),
        Cell(totals["pv_member_contributions"]),
    )
    sources = [
        row("Accrued liability", aal),
        row("Future member contributions", members),
        row("Employers’ part of future normal costs", pvfb[1] - aal - members),
    ]
    rows = [
        heading("For what"),
        *benefits,
        pvfb,
        heading("Provided by"),
        *sources,
        total_row("Total", sources),
    ]
    return Exhibit("Present value of future benefits", ["", "Present value"], rows, sheet="Future benefits")


def accumulated(valuation: Valuation) -> Exhibit:
    benefits = valuation.accumulated_benefits
    vested = [
        row("Members now receiving payments", benefits.vested_in_payment),
        row("Other members out of service", benefits.vested_inactive),
        row("Active members", benefits.vested_active),
    ]
    parts = [total_row("Vested benefits", vested), row("Nonvested benefits", benefits.nonvested)]
    note = (
        "These are on today’s service and pay, at the assumed return. An active member’s benefits count as vested "
        "as far as the pension is vested today, and in any case up to the member’s own contributions."
    )
    rows = [*vested, *parts, total_row("Accumulated plan benefits", parts)]
    return Exhibit(
        "Accumulated plan benefits (ASC 960)",
        ["", "Present value"],
        rows,
        [note],
        sheet="Accumulated benefits",
    )


def accumulated_change(valuation: Valuation, effects: Effects | None) -> list[Exhibit]:
    plan = valuation.plan
    if not (effects and plan.prior and (change := reconcile_accumulated(valuation, effects.changes))):
        return []
    rows = [
        row(f"At {long_date(plan.prior.valuation_date)}", change.opening),
        row("Benefits accumulated, and gains and losses", change.accumulated, style="detail"),
        row("Interest", change.interest, style="detail"),
        row("Benefits paid", change.benefit_payments, style="detail"),
        row("Benefit changes", change.provisions, style="detail"),
        row("Changes of assumptions and methods", change.assumptions, style="detail"),
    ]
    notes = ["Interest is at the last valuation’s assumed return, with half a year’s on the benefits paid."]
    if not effects.changes.measured:
        notes.append(
            "Without the last valuation’s plan file, only a new discount rate is measured. Any other change is "
            "among the gains and losses."
        )
    rows.append(total_row(f"At {long_date(plan.valuation_date)}", rows))
    title = "Changes in accumulated plan benefits"
    return [Exhibit(title, ["", "Present value"], rows, notes, sheet="Accumulated benefits")]
