"""The valuation report's short section on what may lie ahead."""

from valuation.forecast.result import Prospects
from valuation.report.document import Block, Chapter
from valuation.report.forecast.pictures import fan, shown_series
from valuation.report.forecast.stress import scenario_terms, stress_exhibit
from valuation.report.forecast.summary import findings
from valuation.report.forecast.words import describe_futures, describe_policy

KEY, TITLE = "forecast", "Risk in the years ahead"


def forecast_chapter(prospects: Prospects | None) -> Chapter:
    if prospects is None:
        return Chapter(KEY, TITLE, needs="It needs [assets] and [forecast] sections in the plan file.")
    blocks: list[Block] = [
        findings(prospects),
        f"{describe_policy(prospects.first.policy)} {describe_futures(prospects)}",
        *(fan(prospects, series, height=2.1) for series in shown_series(prospects)[:3]),
    ]
    if prospects.first.stress_tests:
        blocks += [stress_exhibit(prospects, every_policy=False), scenario_terms(prospects)]
    return Chapter(KEY, TITLE, [*blocks, "The separate forecast report gives the projection in full."])
