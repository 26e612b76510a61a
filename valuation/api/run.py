"""Valuing a plan, and writing its report."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from valuation.api.group_years import group_year
from valuation.api.kinds import chosen_kinds
from valuation.api.outputs import Contents, Written
from valuation.api.plans import as_plan
from valuation.api.record import record_of, recorded
from valuation.api.replication import replicate
from valuation.api.run_folder import run_folder, write_run
from valuation.api.warnings import warnings_of
from valuation.engine.by_cover import by_cover
from valuation.engine.valuation import MEASURES, Totals, Valuation, value_plan
from valuation.funding.effects import Effects, measure_effects
from valuation.funding.gain_loss.analysis import GainLoss, analyze_year
from valuation.funding.pay_as_you_go import pay_as_you_go
from valuation.funding.risk import assess_risks
from valuation.funding.valuation import FundingValuation, value_funding
from valuation.gasb.group_years import GroupYear, groups_json, with_groups
from valuation.gasb.next_year import carry_forward
from valuation.gasb.runs_out import depletion_year
from valuation.gasb.valuation import GasbValuation, value_gasb
from valuation.inputs.census.screen import screen_plan
from valuation.inputs.prior_year import next_year_text
from valuation.market.measures import MarketMeasures, measure_market
from valuation.model.finance.prior_year import FILE_NAME, PriorYear
from valuation.model.members.screening import Screening
from valuation.model.plan import Plan
from valuation.model.problems import Problems
from valuation.model.replication.gaps import Gaps
from valuation.model.warnings.sifted import Warnings
from valuation.report import at_a_glance
from valuation.report.data_files import Ledger, plain
from valuation.report.findings import Finding, findings_of
from valuation.report.group_findings import group_findings
from valuation.report.screen import aligned, html_table
from valuation.report.warning_lines import warning_lines
from valuation.report.wording.data import census_caveat, data_notes
from valuation.report.wording.discount_rate import rolled_forward
from valuation.report.wording.schedule_notes import with_notes

if TYPE_CHECKING:
    from valuation.report.document import Document

LIABILITIES = (
    "totals",
    "by_status",
    "by_group",
    "by_tier",
    "by_decrement",
    "by_benefit",
    "accumulated_benefits",
    "ad_hoc_cola",
    "health",
)
ANALYSES = (
    "market_measures",
    "funding",
    "pay_as_you_go",
    "gasb",
    "cost_groups",
    "gain_loss",
    "changes",
    "findings",
)


@dataclass(eq=False, repr=False)
class ValuationResult:
    """A plan's valuation. Mappings are as in results.json; those after `cash_flows` are worked out on first
    use, and are None for a plan that lacks their inputs. `written` is what `run` or `write` last wrote."""

    _valuation: Valuation
    written: Written = field(default_factory=Written)

    @property
    def plan(self) -> Plan:
        return self._valuation.plan

    @property
    def members(self) -> pd.DataFrame:
        """As members.csv."""
        return self._valuation.members

    @property
    def totals(self) -> Mapping[str, Any]:
        return self._valuation.totals

    @property
    def by_status(self) -> Mapping[str, Totals]:
        return self._valuation.by_status

    @property
    def by_group(self) -> Mapping[str, Totals]:
        return self._valuation.by_group

    @property
    def by_tier(self) -> Mapping[str, Totals]:
        return self._valuation.by_tier

    @property
    def by_decrement(self) -> Mapping[str, Totals]:
        return self._valuation.by_decrement

    @property
    def by_benefit(self) -> Mapping[str, Totals]:
        """As `by_decrement`, with refunds apart from vested pensions and from other death benefits."""
        return self._valuation.by_benefit

    @property
    def accumulated_benefits(self) -> Mapping[str, float]:
        """The unit credit liability, by how far it is vested, as ASC 960 shows it."""
        return asdict(self._valuation.accumulated_benefits)

    @property
    def cash_flows(self) -> pd.DataFrame:
        """Expected payments, a row a year. Each `_at_end` column is the part paid at the year's end."""
        return self._valuation.cash_flows

    @property
    def ad_hoc_cola(self) -> Totals | None:
        return self._valuation.ad_hoc_cola

    @property
    def health(self) -> Mapping[str, Mapping[str, Totals]] | None:
        """A retiree health plan's values by coverage, by subsidy, by life, and on and off Medicare."""
        return self._by_cover

    @property
    def market_measures(self) -> Mapping[str, Any] | None:
        return _as_json(self._market_measures)

    @property
    def funding(self) -> Mapping[str, Any] | None:
        return _as_json(self._funding)

    @property
    def pay_as_you_go(self) -> list[dict[str, Any]] | None:
        """A retiree health plan's benefits for each of 30 years, beside the determined contribution."""
        return [each.as_json() for each in pay_as_you_go(self._valuation, self._funding)] or None

    @property
    def gasb(self) -> Mapping[str, Any] | None:
        return _as_json(self._gasb)

    @property
    def cost_groups(self) -> Mapping[str, Any] | None:
        """Each cost group's or agent employer's own figures, and their total."""
        return plain(groups_json(self._groups))

    @property
    def gain_loss(self) -> Mapping[str, Any] | None:
        return _as_json(self._gain_loss)

    @property
    def changes(self) -> Mapping[str, Any] | None:
        """Each change since the last valuation with its own effect, and the way to this year's contribution."""
        return _as_json(self._effects)

    @property
    def findings(self) -> list[dict[str, str]]:
        """The `kind` and `message` of each thing that a trustee must be told, the gravest first."""
        return [asdict(each) for each in self._findings]

    @property
    def replication(self) -> Mapping[str, Any] | None:
        """Our results beside the other actuary's, with each gap."""
        return _as_json(self._gaps)

    @property
    def warnings(self) -> list[dict[str, str]]:
        """The `code` and `message` of each warning that the plan file has not accepted."""
        return self._warnings.listed()

    def as_json(self) -> dict[str, Any]:
        """The content of results.json."""
        content = {**self._own_results(), "replication": self.replication}
        return recorded(content, **record_of(self.plan.origin, self.plan.market))

    def _own_results(self, parts: Collection[str] | None = None) -> dict[str, Any]:
        """With `parts`, no more is worked out than they need."""
        if parts is not None and set(parts) <= {*LIABILITIES, *ANALYSES}:
            return {part: getattr(self, part) for part in parts}
        plan = self.plan
        return {
            "name": plan.name,
            "kind": plan.kind,
            "valuation_date": plan.valuation_date,
            **self._warnings.as_json(),
            **{part: getattr(self, part) for part in (*LIABILITIES, *ANALYSES)},
            "census": {"records": len(plan.census), "notes": data_notes(plan), **self._screening.as_json()},
        }

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write the kinds of file named, or all, and next_year.toml, to `out` or else output/<plan>."""
        folder, document = run_folder(self.plan, out), self._document
        contents: Contents = {
            "report.pdf": document,
            "valuation.xlsx": document,
            "results.json": self.as_json,
            "members.csv": lambda: Ledger(self.members, MEASURES),
            FILE_NAME: lambda: next_year_text(self._for_next_year(), self.plan, folder),
        }
        self.written = write_run(self.plan, folder, contents, kinds)
        return self.written

    def __repr__(self) -> str:
        table = aligned(at_a_glance.two_views(self._valuation, self._funding))
        accounts = at_a_glance.accounts(self._gasb) if self._gasb else ""
        parts = (
            at_a_glance.title(self._valuation),
            table,
            accounts,
            census_caveat(self.plan),
            self._compared(),
        )
        return "\n\n".join([*filter(None, parts), *self._remarks()])

    def _repr_html_(self) -> str:
        from valuation.report.render.text import as_html

        table = html_table(
            at_a_glance.title(self._valuation), at_a_glance.two_views(self._valuation, self._funding)
        )
        caveat = as_html(*filter(None, [census_caveat(self.plan)]))
        return table + caveat + self._compared(html=True) + as_html(*self._remarks())

    def _compared(self, html: bool = False) -> str:
        if self._gaps is None:
            return ""
        # Exhibits are slow to import, and most runs to JSON need none.
        from valuation.report.render.text import as_html, as_text
        from valuation.report.replication import replication_on_screen

        return (as_html if html else as_text)(*replication_on_screen(self.plan, self._gaps))

    def _remarks(self) -> list[str]:
        findings = [each.message for each in self._findings]
        if self._gasb and self._gasb.roll_forward.years:
            findings.insert(0, rolled_forward(self._gasb))
        remarks = (*findings, *self.plan.market.notes, *warning_lines(self._warnings), str(self._screening))
        return [remark for remark in remarks if remark]

    def _for_next_year(self) -> PriorYear:
        figures = carry_forward(self._valuation, self._funding, self._gasb, self._gain_loss)
        return with_groups(with_notes(figures, self.plan, self._funding, self._gasb), self._groups)

    def _document(self) -> "Document":
        from valuation.api.forecast import first_policy
        from valuation.report.annual_report import annual_report

        prospects = None if "forecast" in self.plan.report.leave_out else first_policy(self._valuation)
        risks = (
            None if "risks" in self.plan.report.leave_out else assess_risks(self._valuation, self._funding)
        )
        return annual_report(
            self._valuation,
            self._screening,
            self._funding,
            self._gasb,
            self._gain_loss,
            self._market_measures,
            prospects,
            self._warnings,
            self._effects,
            self._findings,
            risks,
            self._groups,
            self._gaps,
        )

    @cached_property
    def _by_cover(self) -> dict[str, dict[str, Totals]] | None:
        return by_cover(self._valuation)

    @cached_property
    def _market_measures(self) -> MarketMeasures | None:
        return measure_market(self._valuation)

    @cached_property
    def _gaps(self) -> Gaps | None:
        def results_of(valued: Valuation, parts: Collection[str]) -> Mapping[str, Any]:
            return (self if valued is self._valuation else ValuationResult(valued))._own_results(parts)

        return replicate(self._valuation, results_of)

    @cached_property
    def _screening(self) -> Screening:
        return screen_plan(self.plan)

    @cached_property
    def _warnings(self) -> Warnings:
        return warnings_of(self.plan, self._valuation, self._screening)

    @cached_property
    def _funding(self) -> FundingValuation | None:
        return value_funding(self._valuation)

    @cached_property
    def _gasb(self) -> GasbValuation | None:
        return value_gasb(self._valuation, self._funding)

    @cached_property
    def _groups(self) -> tuple[GroupYear, ...]:
        return tuple(map(group_year, self._funding.groups)) if self._funding else ()

    @cached_property
    def _gain_loss(self) -> GainLoss | None:
        return analyze_year(self._valuation, self._funding)

    @cached_property
    def _effects(self) -> Effects | None:
        return measure_effects(self._valuation, self._funding)

    @cached_property
    def _findings(self) -> list[Finding]:
        figures = self._valuation, self._funding, self._gasb
        return [
            *group_findings(self._groups),
            *findings_of(*figures, depletion_year(*figures), self._effects),
        ]


def value(plan: Plan | str | Path, *, strict: bool = False) -> ValuationResult:
    """Value a plan by every cost method at its assumed return, and at market. Nothing is written.

    With `strict`, a warning that the plan file has not accepted raises InputError.
    """
    result = ValuationResult(value_plan(as_plan(plan)))
    _ = result._gaps  # A slip in [replication] is refused here, before anything is written.
    if strict:
        result._warnings.refuse_if_any()
    return result


def run(
    plan: Plan | str | Path,
    *,
    out: str | Path | None = None,
    write: str | Iterable[str] | None = None,
    census: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    strict: bool = False,
) -> ValuationResult:
    """Load a plan, value it and write its files, as `valuation run` does.

    Raises InputError with every problem found, or if a file cannot be written; earlier outputs are then as
    they were. `strict` is as for `value`.
    """
    problems = Problems()
    with problems.gathering():
        write = chosen_kinds(write)
    with problems.gathering():
        loaded = as_plan(plan, census, overrides)
    problems.refuse_if_any()
    folder = run_folder(loaded, out)
    result = value(loaded, strict=strict)
    result.write(folder, write)
    return result


def _as_json(result: Any) -> Mapping[str, Any] | None:
    return None if result is None else plain(result.as_json())
