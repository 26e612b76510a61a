"""The report of `valuation run`: its chapters in order, as the plan's `[report]` section shapes them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from valuation.engine.valuation import Valuation
from valuation.forecast.result import Prospects
from valuation.funding.effects import Effects
from valuation.funding.gain_loss.analysis import GainLoss
from valuation.funding.risk import Risks
from valuation.funding.valuation import FundingValuation
from valuation.gasb.group_years import GroupYear
from valuation.gasb.valuation import GasbValuation
from valuation.gasb.vocabulary import words_for
from valuation.market.measures import MarketMeasures
from valuation.model.members.screening import Screening
from valuation.model.replication.gaps import Gaps
from valuation.model.report import SECTIONS, ReportSettings
from valuation.model.warnings.sifted import Warnings
from valuation.model.words import clauses, long_date
from valuation.report.chapters.assumptions import assumptions_chapter
from valuation.report.chapters.changes import changes_chapter
from valuation.report.chapters.finance import finance_chapters
from valuation.report.chapters.forecast import forecast_chapter
from valuation.report.chapters.gain_loss import gain_loss_chapter
from valuation.report.chapters.glossary import glossary_chapter
from valuation.report.chapters.letter import letter_chapter
from valuation.report.chapters.liabilities import liabilities_chapter
from valuation.report.chapters.limits import limits_chapter
from valuation.report.chapters.market_measures import market_measures_chapter
from valuation.report.chapters.market_value import market_value_chapter
from valuation.report.chapters.members import members_chapter
from valuation.report.chapters.payments import payments_chapter
from valuation.report.chapters.provisions import provisions_chapter
from valuation.report.chapters.rationale import rationale_chapter
from valuation.report.chapters.risks import risks_chapter
from valuation.report.chapters.summary import summary_chapter
from valuation.report.document import Chapter, Document, Signature
from valuation.report.figures import figures_of
from valuation.report.findings import Finding
from valuation.report.replication import replication_chapter
from valuation.report.warnings import with_warnings


def annual_report(
    valuation: Valuation,
    screening: Screening,
    funding: FundingValuation | None,
    gasb: GasbValuation | None,
    gain_loss: GainLoss | None,
    measures: MarketMeasures | None,
    prospects: Prospects | None,
    warnings: Warnings,
    effects: Effects | None,
    findings: Sequence[Finding],
    risks: Risks | None,
    groups: Sequence[GroupYear] = (),
    gaps: Gaps | None = None,
) -> Document:
    plan, settings = valuation.plan, valuation.plan.report
    figures = figures_of(valuation, funding)
    chapters = [
        liabilities_chapter(valuation, figures, effects),
        *([replication_chapter(plan, gaps)] if gaps else []),
        market_value_chapter(valuation, figures),
        market_measures_chapter(valuation, measures),
        payments_chapter(valuation, figures),
        *finance_chapters(valuation, funding, gasb, groups).values(),
        changes_chapter(valuation, effects),
        gain_loss_chapter(valuation, gain_loss),
        risks_chapter(valuation, funding, risks, findings),
        forecast_chapter(prospects),
        members_chapter(valuation, screening),
        provisions_chapter(plan),
        assumptions_chapter(plan, funding),
        rationale_chapter(plan),
        limits_chapter(plan),
        summary_chapter(valuation, figures, funding, gasb, measures, len(warnings.standing), findings),
    ]
    present = {each.key for each in chapters if each.blocks} - set(settings.leave_out)
    chapters += [
        letter_chapter(valuation, funding, present, findings, effects),
        glossary_chapter(present, plan.market.measured, words_for(plan)),
    ]
    actuary = settings.actuary
    cover = {
        "Prepared for": settings.prepared_for,
        "Prepared by": clauses(actuary.name, actuary.credentials, actuary.firm) if actuary else "",
        "Date of the report": long_date(settings.date) if settings.date else "",
    }
    document = Document(
        settings.title,
        plan.name,
        f"As of {long_date(plan.valuation_date)}",
        _arranged(chapters, settings),
        {label: text for label, text in cover.items() if text},
        settings.notice,
        settings.logo,
        settings.templates,
        motif=[valuation.cash_flows[stream].tolist()[:75] for stream in ("projected", "accrued")],
    )
    return with_warnings(document, {plan.name: (warnings, plan.origin)})


def _arranged(chapters: Sequence[Chapter], settings: ReportSettings) -> list[Chapter]:
    """In order, less those left out, and with the plan's own text and sections."""
    by_key, arranged = {chapter.key: chapter for chapter in chapters}, []
    signer = settings.actuary
    signature = Signature(
        [clauses(signer.name, signer.credentials) if signer else "[Name of the signing actuary]"]
    )
    for key in SECTIONS:
        if key in by_key and key not in settings.leave_out:
            chapter = by_key[key]
            arranged.append(
                replace(chapter, blocks=[*_paragraphs(settings.text.get(key, "")), *chapter.blocks])
            )
        arranged += [
            Chapter("own", own.title, [*_paragraphs(own.text), *[signature] * own.signed])
            for own in settings.sections
            if own.after == key
        ]
    return arranged


def _paragraphs(text: str) -> list[str]:
    return [" ".join(part.split()) for part in re.split(r"\n\s*\n", text) if part.strip()]
