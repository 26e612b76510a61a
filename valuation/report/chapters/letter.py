"""A draft of the certification letter, for the actuary whom the plan file names."""

from collections.abc import Collection, Sequence

from valuation.engine.valuation import Valuation
from valuation.funding.effects import Effects
from valuation.funding.policy import Determination
from valuation.funding.valuation import FundingValuation
from valuation.gasb.vocabulary import words_for
from valuation.model.words import clauses, listed, long_date
from valuation.report.chapters.rationale import all_reasonable, opinion
from valuation.report.chapters.summary import determined, headline, shows_market
from valuation.report.document import Address, Block, Callout, Chapter, Signature
from valuation.report.findings import Finding, unchanged

TITLE = "Certification letter"
LONGEST_PAYOFF = 30
"""The years beyond which the draft does not propose to call a contribution reasonable."""


def letter_chapter(
    valuation: Valuation,
    funding: FundingValuation | None,
    sections: Collection[str],
    findings: Sequence[Finding],
    effects: Effects | None,
) -> Chapter:
    plan, settings = valuation.plan, valuation.plan.report
    if (actuary := settings.actuary) is None:
        return Chapter("letter", TITLE, needs="A draft needs [report.actuary] in the plan file.")
    bases = " on the actuarial and the market basis" if shows_market(plan) else ""
    purposes = [f"to measure the plan’s liabilities{bases}"]
    if funding and funding.determination:
        purposes.append("to determine the employer contribution")
    if "gasb" in sections:
        purposes.append(f"to give the figures for {words_for(plan).title}")
    reader = settings.prepared_for or "Board of Trustees"
    signer = clauses(actuary.name, actuary.credentials)
    policy = funding and funding.determination
    standard = f"Actuarial Standard of Practice No. {words_for(plan).standard}"
    reasonable = policy and _pays_off_in_time(policy) and all_reasonable(plan)
    on_contribution = (
        f" We consider the determined contribution reasonable under {standard}." if reasonable else ""
    )
    blocks: list[Block] = [
        Address([long_date(settings.date) if settings.date else "", reader, plan.name]),
        f"This report presents the actuarial valuation of the plan as of {long_date(plan.valuation_date)}. "
        f"Its {'purposes are' if len(purposes) > 1 else 'purpose is'} {listed(purposes)}. It is meant for the "
        f"{reader.removeprefix('the ').removeprefix('The ')} and those who prepare and audit the plan’s "
        "financial statements, should be passed on only in full, and may not suit another purpose.",
        headline(valuation, funding) + determined(funding),
        *_findings(findings, effects),
        "We relied on the member data, financial information and plan provisions supplied to us. We reviewed "
        "the data for reasonableness but did not audit it, and the results depend on its accuracy. We used a "
        "valuation model that was developed by others, and took its purpose and limits into account.",
        "Future measurements may differ significantly from these, because experience will differ from the "
        "assumptions, and because the assumptions, the plan or the law may change.",
        f"{opinion(plan)}{on_contribution} To the best of our knowledge this report is complete and "
        "accurate, and follows the Actuarial Standards of Practice. The undersigned meets the Qualification "
        "Standards of the American Academy of Actuaries to give this opinion, and knows of no conflict of "
        "interest.",
        Signature([line for line in (signer, actuary.title, actuary.firm) if line]),
    ]
    if settings.notice:
        advice = (
            f"These words are proposed for {actuary.name} to review. They certify nothing until they "
            "are signed."
        )
        if not plan.rationale:
            advice += (
                " They take every assumption to be the actuary’s own. If the board or the law set any, say so "
                "under [rationale] in the plan file."
            )
        if policy and not reasonable and words_for(plan).of_pensions:
            advice += (
                " Actuarial Standard of Practice No. 4 asks for a reasonable determined contribution. They do not "
                "call this one so, since it rests on an assumption or method that they do not call reasonable, or "
                f"takes over {LONGEST_PAYOFF} years to pay off the unfunded liability."
            )
        blocks.insert(0, Callout("Draft for signature", advice, warning=True))
    return Chapter("letter", TITLE, blocks)


def _pays_off_in_time(policy: Determination) -> bool:
    """The aggregate method, which has no outlook, pays for everything over members' careers."""
    years = policy.outlook.years_to_full_funding if policy.outlook else 0
    return years is not None and round(years, 6) <= LONGEST_PAYOFF


def _findings(findings: Sequence[Finding], effects: Effects | None) -> list[str]:
    """A paragraph on the plan's condition, and one on what changed."""
    condition = [each.message for each in findings if not each.is_change]
    changes = [*(each.message for each in findings if each.is_change), unchanged(effects)]
    return [text for parts in (condition, changes) if (text := " ".join(parts).strip())]
