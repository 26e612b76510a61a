"""Our figures beside the actuary's, as the tables of docs/validation.md."""

from dataclasses import dataclass

from tests.real_plans.texas import published

DECREMENTS = {
    "retirement": "retirement",
    "withdrawal": "termination",
    "disability": "disability",
    "death": "death",
}
IN_PAY = ("retired", "disabled", "survivor")


@dataclass(frozen=True)
class Line:
    """The gap between two rates is their difference, and any other gap is relative."""

    ours: float
    theirs: float
    kind: str = "money"
    target: float | None = None

    @property
    def gap(self):
        return self.ours - self.theirs if self.kind == "rate" else self.ours / self.theirs - 1

    def cells(self):
        unit = " points" if self.kind == "rate" else "%"
        gap = f"{100 * self.gap:+.{2 if self.kind == 'rate' else 1}f}{unit}".replace("-", "−")
        target = ""
        if self.target:
            target = f"{100 * self.target:g}{unit}: {'met' if abs(self.gap) <= self.target else 'missed'}"
        return [shown(self.ours, self.kind), shown(self.theirs, self.kind), gap, target]


def shown(figure, kind="money"):
    return {"money": f"{figure / 1e9:,.2f}", "rate": f"{figure:.2%}", "ratio": f"{figure:.3f}"}[kind]


def as_table(headings, rows):
    rule = ["---", *["--:"] * (len(headings) - 1)]
    widths = [max(map(len, column)) for column in zip(headings, rule, *rows, strict=True)]
    lines = []
    for first, *others in (headings, rule, *rows):
        cells = [first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def texas_lines(result, data):
    report, totals, active = published(data), result.totals, result.by_status["active"]
    our_inactive = result.by_status["refund_due"]["pvfb"]
    their_inactive = report["pvfb_inactive_vested"] + report["pvfb_inactive_nonvested"]
    their_active_aal = report["pvfb_active_total"] - report["pv_future_normal_cost"]
    low_risk_ratio = result.market_measures["low_default_risk"]["aal"] / totals["ean_aal"]
    lines = {
        "Total PVFB": Line(totals["pvfb"] - our_inactive, report["pvfb_total"] - their_inactive, target=0.02),
        "Total AAL": Line(
            totals["ean_aal"] - our_inactive, report["aal_total"] - their_inactive, target=0.02
        ),
        "Active PVFB": Line(active["pvfb"], report["pvfb_active_total"], target=0.03),
        "Active AAL": Line(active["ean_aal"], their_active_aal, target=0.03),
        "Normal cost rate": Line(totals["normal_cost_rate"], report["nc_rate_total"], "rate", 0.005),
        "Low-default-risk measure / AAL": Line(
            low_risk_ratio, 1e6 * report["ldrom_millions"] / report["aal_total"], "ratio", 0.03
        ),
    }
    for ours, theirs in DECREMENTS.items():
        lines[f"Active PVFB: {ours}"] = Line(
            result.by_decrement[ours]["pvfb"], report[f"pvfb_active_{theirs}"]
        )
    for ours, theirs in DECREMENTS.items():
        rate = totals["normal_cost_rate"] * result.by_decrement[ours]["ean_nc"] / totals["ean_nc"]
        lines[f"Normal cost rate: {ours}"] = Line(rate, report[f"nc_rate_{theirs}"], "rate")
    return lines | {
        "Present value of future pay": Line(active["pvfs"], report["pv_future_pay"]),
        "Present value of future normal cost": Line(
            active["pvfb"] - active["ean_aal"], report["pv_future_normal_cost"]
        ),
        "Payroll for the coming year": Line(totals["payroll"], report["projected_payroll"]),
        "In pay, with retirees' death benefits": Line(
            sum(result.by_status[status]["pvfb"] for status in IN_PAY),
            report["pvfb_in_pay_total"] + report["pvfb_future_survivor_of_annuitants"],
        ),
        "Deferred and refund-due, not in the totals": Line(our_inactive, their_inactive),
    }


def texas_table(result, data):
    rows = [[label, *line.cells()] for label, line in texas_lines(result, data).items()]
    return as_table(["$ billions", "Ours", "Actuary's", "Gap", "Target"], rows)


def florida_table(result, data):
    """There is nothing to set beside these: the replication is blind."""
    columns = {"pvfb": "PVFB", "ean_aal": "AAL", "tuc_aal": "ABO", "mvl": "MVL"}
    parts = [(f"`{status}`", sums) for status, sums in result.by_status.items()] + [("Total", result.totals)]
    parts[1:1] = [(f"… {decrement}", sums) for decrement, sums in result.by_decrement.items()]
    rows = []
    for label, sums in parts:
        members = f"{sums['members']:,.0f}" if "members" in sums else ""
        rows.append([label, members, *(shown(sums[column]) for column in columns)])
    totals = result.totals
    return (
        f"{as_table(['$ billions', 'Members', *columns.values()], rows)}\n\n"
        f"The normal cost rate is {shown(totals['normal_cost_rate'], 'rate')} of a payroll of "
        f"${shown(totals['payroll'])} billion."
    )
