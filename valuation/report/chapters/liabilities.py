"""The liabilities at the assumed return: by status, method, decrement, group and tier."""

from collections.abc import Mapping

from valuation.engine.valuation import Totals, Valuation
from valuation.funding.cost_methods import coming_pay
from valuation.funding.effects import Effects
from valuation.model.words import name, percent
from valuation.report.cells import Cell
from valuation.report.chapters.cover import liability_by_cover
from valuation.report.chapters.present_values import accumulated, accumulated_change, present_values
from valuation.report.charts import Bars
from valuation.report.document import Block, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, Row, heading, row, total_row
from valuation.report.figures import MEASURES, TOTALS, Figures, status_names
from valuation.report.formats import COUNT, MONEY, PERCENT, RATE
from valuation.report.wording.assumptions import METHODS

BY_METHOD = ("pvfb", "ean_aal", "puc_aal", "tuc_aal", "vbo")


def liabilities_chapter(valuation: Valuation, figures: Figures, effects: Effects | None = None) -> Chapter:
    totals, plan = valuation.totals, valuation.plan
    blocks: list[Block] = [_opening(valuation, figures), _by_status(valuation, figures), figures.exhibit]
    blocks += liability_by_cover(valuation, figures)
    if "active" in figures.by_status:
        blocks += [
            Heading("Normal cost"),
            f"The normal cost is what the method charges to the coming year: {MONEY(valuation.normal_cost)}, "
            f"the members’ share included. The entry age rate averages {RATE(totals['normal_cost_rate'])} of "
            "the pay that members are expected to earn.",
            _normal_costs(valuation, figures),
            *_by_decrement(valuation, figures),
        ]
    blocks += [Heading("Benefits and who pays for them"), present_values(valuation)]
    if figures.words.of_pensions:
        blocks += [accumulated(valuation), *accumulated_change(valuation, effects)]
    if len(plan.groups) > 1 or len(plan.tiers) > 1:
        blocks += _by_group_and_tier(valuation, figures)
    if "active" in figures.by_status:
        blocks.append(_chart(figures))
    if valuation.ad_hoc_cola:
        blocks += [
            Heading("Increases granted ad hoc"),
            "Every figure in this report includes an assumed rate of increases that the plan grants at its "
            f"discretion or out of returns. They account for {MONEY(valuation.ad_hoc_cola[figures.aal])} of "
            "the accrued liability.",
            _ad_hoc(valuation.ad_hoc_cola, figures),
        ]
    return Chapter("liabilities", f"Liabilities at the {figures.words.rate}", blocks)


def _opening(valuation: Valuation, figures: Figures) -> str:
    words = (
        f"At {percent(valuation.plan.economy.investment_return)}, all the benefits expected for today’s "
        f"members are worth {MONEY(valuation.totals['pvfb'])}. "
    )
    if "active" not in figures.by_status:
        return f"{words}No member is still earning benefits, so every cost method gives this same liability."
    words += (
        "A cost method divides that value between the past, as the accrued liability, and the future, as "
        f"normal costs. The {METHODS[valuation.method_prefix].lower()} method assigns {MONEY(valuation.aal)} "
        "to the past."
    )
    if len(figures.by_status) == 1:
        return words
    share = figures.inactive(figures.aal) / valuation.aal
    return (
        f"{words} Members who have stopped earning benefits account for {PERCENT(share.value)} of it, and "
        "their liability is the same under every method."
    )


def _by_status(valuation: Valuation, figures: Figures) -> Exhibit:
    rows = [
        row(status_names(figures.words)[status], *(cells[key] for key in BY_METHOD))
        for status, cells in figures.by_status.items()
        if figures.words.of_pensions or status == "active" or cells["pvfb"].value
    ]
    everyone = total_row("All members", rows)
    last_year = []
    if (prior := valuation.plan.prior) and any(key in prior.totals for key in BY_METHOD):
        before = row("At the last valuation", *(prior.totals.get(key) for key in BY_METHOD))
        changes = (now / then - 1 for now, then in zip(everyone.figures, before.figures, strict=True))
        last_year = [before, row("Change", *changes, format=PERCENT)]
    over = "Accrued liability"
    return Exhibit(
        "Liabilities by status and cost method",
        [
            "Status",
            "All future benefits (PVFB)",
            Column("Entry age normal", over=over),
            Column("Projected unit credit (PBO)", over=over),
            Column("Unit credit (ABO)", over=over),
            _vbo(figures),
        ],
        [*rows, everyone, *last_year],
        notes=[
            "The VBO takes every member to retire or leave today, so it can exceed the ABO.",
            *["Cover does not grow with pay, so the two unit credit methods agree."]
            * _methods_agree(figures),
        ],
        sheet="Liabilities",
    )


def _vbo(figures: Figures) -> str:
    return "Vested benefits (VBO)" if figures.words.of_pensions else "On leaving today (VBO)"


def _methods_agree(figures: Figures) -> bool:
    puc, tuc = (figures.totals[key].value for key in ("puc_aal", "tuc_aal"))
    return not figures.words.of_pensions and bool(abs(puc - tuc) < 1)


def _chart(figures: Figures) -> Bars:
    labels = ["All future benefits (PVFB)", *METHODS.values(), _vbo(figures)]
    parts = {figures.words.inactives: figures.inactive, "Active members": figures.active}
    series = {who: [part(key).value for key in BY_METHOD] for who, part in parts.items()}
    return Bars("The liability by each measure", labels, series, stacked=True, horizontal=True, height=2.5)


def _normal_costs(valuation: Valuation, figures: Figures) -> Exhibit:
    totals, prior = figures.totals, valuation.plan.prior
    before = prior.totals if prior and "ean_nc" in prior.totals else {}
    rows, pay = [], coming_pay(valuation.totals)
    for prefix, method in METHODS.items():
        cost, earlier = totals[f"{prefix}_nc"], Cell(before.get(f"{prefix}_nc"))
        last_year = [earlier, earlier / coming_pay(before)] if before else []
        future = totals["pvfb"] - totals[f"{prefix}_aal"]
        rows.append(row(method, future, cost, cost / pay, *last_year))
    overs = ["This year", "Last valuation"] if before else [""]
    pairs = [(Column("Normal cost", over=over), Column("Percent of payroll", RATE, over)) for over in overs]
    return Exhibit(
        "Normal cost by method",
        ["Cost method", "Value of all future normal costs", *(each for pair in pairs for each in pair)],
        rows,
        notes=[
            f"Payroll is {MONEY(totals['payroll'].value)}, a full year’s pay for every active member. Normal "
            "costs allow for those who leave during the year and are valued at its start, so each rate is over "
            f"their pay on the same terms: {MONEY(pay)}."
        ],
        sheet="Normal cost",
    )


def _by_decrement(valuation: Valuation, figures: Figures) -> list[Exhibit]:
    keys = list(figures.measured(next(iter(valuation.by_decrement.values()))))
    paying = {key: each for key, each in valuation.by_decrement.items() if each["pvfb"]}
    cells = _cells(
        valuation.by_decrement if figures.words.of_pensions else paying or valuation.by_decrement, keys
    )

    def rows(measures: list[str]) -> list[Row]:
        lines = [row(name(key), *(each[measure] for measure in measures)) for key, each in cells.items()]
        return [*lines, total_row("Active members", lines)]

    title = "Active members’ benefits by decrement"
    shown = _main_measures(figures)
    note = "Each benefit is counted under the exit that gives rise to it. Entering DROP counts as retirement."
    notes = [note] if any(tier.drop for tier in valuation.plan.tiers.values()) else []
    columns: list[Column | str] = ["Decrement", *(MEASURES[key] for key in keys)]
    return [
        Exhibit(title, columns, rows(keys), notes, sheet="By decrement", only="workbook"),
        Exhibit(title, ["Decrement", *shown.values()], rows(list(shown)), notes, only="pdf"),
    ]


def _main_measures(figures: Figures) -> dict[str, str]:
    funded_on = {"pvfb": "PVFB", figures.aal: "AAL", figures.normal_cost: "Normal cost"}
    return funded_on | figures.measured({"tuc_aal": "ABO", "mvl": "MVL", "mv_delta_ab": "MVΔAB"})


def _by_group_and_tier(valuation: Valuation, figures: Figures) -> list[Exhibit]:
    parts = {"By group": valuation.by_group, "By tier": valuation.by_tier}
    rate = {"normal_cost_rate": Column("Entry age cost rate", RATE)}

    def rows(measures: list[str]) -> list[Row]:
        lines: list[Row] = []
        for title, totals in parts.items():
            own = [
                row(name(key), *cells.values()) for key, cells in _cells(totals, [*measures, *rate]).items()
            ]
            sums = total_row("", own).figures[:-1]
            everyone = row("All members", *sums, valuation.totals["normal_cost_rate"], style="total")
            lines += [heading(title), *own, everyone] if len(own) > 1 else []
        return lines

    title = "Results by group and tier"
    shown = {"members": Column("Members", COUNT), "payroll": Column("Payroll"), "pvfb": Column("PVFB")}
    shown |= figures.measured({figures.aal: Column("AAL"), "mvl": Column("MVL")})
    every = figures.measured(TOTALS)
    exhibits = [
        Exhibit(title, ["", *every.values(), *rate.values()], rows(list(every)), only="workbook"),
        Exhibit(title, ["", *shown.values(), *rate.values()], rows(list(shown)), only="pdf"),
    ]
    return [exhibit for exhibit in exhibits if exhibit.rows]


def _ad_hoc(cost: Totals, figures: Figures) -> Exhibit:
    rows = []
    for key, label in _main_measures(figures).items():
        whole, part = figures.totals[key], Cell(cost[key])
        rows.append(row(label, whole - part, part, whole, part / whole))
    columns: list[Column | str] = [
        "Measure",
        "Without them",
        "Their cost",
        "As valued",
        Column("Their share", PERCENT),
    ]
    return Exhibit("The cost of ad hoc increases", columns, rows, sheet="Ad hoc increases")


def _cells(totals: Mapping[str, Totals], measures: list[str]) -> dict[str, dict[str, Cell]]:
    return {key: {measure: Cell(each[measure]) for measure in measures} for key, each in totals.items()}
