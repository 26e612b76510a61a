"""What the plan may cost: pay-as-you-go, the present value of contributions, and the best asset mix."""

from valuation.forecast.best_mix import BestMix
from valuation.forecast.result import Prospects
from valuation.model.formulas import phrases
from valuation.model.words import listed, percent
from valuation.report.charts import Bars, Lines
from valuation.report.document import Block, Heading
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.forecast.by_year import expected_exhibits
from valuation.report.formats import MONEY, PERCENT


def cost_blocks(prospects: Prospects) -> list[Block]:
    if prospects.paths == 1:
        return []
    mix = _best_mix(prospects.best_mix) if prospects.best_mix else []
    return [*_pay_as_you_go(prospects), Heading("Present value"), _present_value(prospects), *mix]


def _pay_as_you_go(prospects: Prospects) -> list[Block]:
    outcome, times = prospects.first, prospects.times[1:]
    blocks: list[Block] = [
        "When the fund runs out, the employer pays whatever benefits the members’ contributions do not "
        "cover. The expected rate is the mean over all paths, those included."
    ]
    if outcome.assumed.rated_years:
        rates = {
            "Expected": outcome.simulated.means["contribution_rate"],
            "As assumed": outcome.assumed.contribution_rate[:, 0],
        }
        title = "Expected contribution rate, employer and members together"
        blocks.append(Lines(title, times, rates, dashed=["As assumed"], format=PERCENT))
    chances = {name: each.pay_as_you_go_probability[0] for name, each in prospects.outcomes.items()}
    if chances := {name: each for name, each in chances.items() if each.any()}:
        others = ["No other policy runs out on any path."] if len(chances) < len(prospects.outcomes) else []
        title = "Chance of having reached pay-as-you-go"
        if len(chances) == 1:
            title += f": {next(iter(chances))}"
        blocks.append(Lines(title, times, chances, format=PERCENT, notes=others))
    return [*blocks, *expected_exhibits(prospects)]


def _present_value(prospects: Prospects) -> str:
    cost, measures = prospects.settings.cost, prospects.first.measures
    rate = prospects.opening.investment_return if cost.discount_rate is None else cost.discount_rate
    text = (
        f"Discounted at {percent(rate)}, the employer’s contributions over "
        f"{phrases.years(prospects.settings.years)} are worth "
        f"{MONEY(measures['present_value_of_contributions'].value)} on average, and "
        f"{MONEY(measures['cvar_of_contributions'].value)} in the costliest {percent(cost.tail)} of paths."
    )
    if cost.final_deficit:
        text += (
            " A deficit left at the end, at the assumed return, counts as a last contribution; a surplus is "
            "not returned."
        )
    if cost.penalty:
        text += f" Supplementary and pay-as-you-go contributions carry a penalty of {percent(cost.penalty)}."
    return text


def _best_mix(found: BestMix) -> list[Block]:
    mixes = {"Least CVaR": found.best, "Current": found.current}
    mixes |= {f"All {name}": each for name, each in found.single_classes.items()}
    held = listed(
        [f"{percent(round(weight, 3))} {name}" for name, weight in found.best.weights.items() if weight]
    )
    columns = [Column(name, PERCENT, "Weight") for name in found.best.weights]
    columns += [
        Column(title, MONEY, over) for over in ("Present value", "CVaR") for title in ("Value", "Error")
    ]
    costs = {
        "Mean": [each.present_value.value for each in mixes.values()],
        "Worst cases (CVaR)": [each.cvar.value for each in mixes.values()],
    }
    searched = (
        f"All {found.mixes:,} mixes that the limits allow in steps of a point were compared."
        if found.exhaustive
        else f"The limits allow too many mixes to compare all, so {found.mixes:,} were: a coarse grid, and then "
        "those near the best. A slightly cheaper one may exist."
    )
    return [
        Heading("The asset mix with the cheapest worst cases"),
        f"Within the classes’ limits, the CVaR is least with {held}: {MONEY(found.best.cvar.value)}, "
        f"against {MONEY(found.current.cvar.value)} for the current mix. {searched} The assumed return is held "
        "as it is, though an actuary would change it with the mix.",
        Bars("Present value of employer contributions, by asset mix", list(mixes), costs, horizontal=True),
        Exhibit(
            "Cost by asset mix",
            ["Mix", *columns],
            [
                row(name, *each.weights.values(), *each.present_value, *each.cvar)
                for name, each in mixes.items()
            ],
            [
                f"Every mix is tried on the same {found.paths:,} paths. Errors are standard errors.",
                "The least CVaR is that of these paths. Other paths would favor a somewhat different mix.",
            ],
            sheet="Asset mix",
        ),
    ]
