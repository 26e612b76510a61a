"""A coverage in words, as the report prints it."""

from collections.abc import Iterator

from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Formula, Tabled
from valuation.model.health.coverage import Coverage, Terms, TermsByLife
from valuation.model.provisions.eligibility import in_words
from valuation.model.words import clauses, listed, name, sentences


def coverage_words(coverage: Coverage) -> str:
    """What the plan promises. Claims, premiums and trend are assumptions: see `cost_words`."""
    deferred, spouses = coverage.deferred, "spouses are not covered"
    if coverage.has_spouses:
        spouses = f"a spouse’s cover {'goes on after' if coverage.spouse_continues else 'ends at'} the member’s death"
    return sentences(
        clauses(
            "for retirees" if coverage.face_amount is None else "life insurance for retirees",
            coverage.face_amount is not None and f"of {_dollars(coverage.face_amount)}",
            coverage.eligibility and f"who leave {_on(in_words(coverage.eligibility))}",
            coverage.start_age and f"from age {coverage.start_age}",
            coverage.end_age is not None and f"until age {coverage.end_age}",
            coverage.years and f"for at most {phrases.years(coverage.years)}",
            joiner=" ",
        ),
        *(f"{whom}{words}" for whom, terms in _tables(coverage) if (words := _paid(terms))),
        coverage.premium is not None
        and coverage.retiree_share is None
        and coverage.cap is None
        and "the employer pays a retiree’s whole premium",
        spouses,
        coverage.disabled_eligibility
        and f"a disabled member qualifies {_on(in_words(coverage.disabled_eligibility))}",
        coverage.disabled_from_age and f"a disabled member is covered from age {coverage.disabled_from_age}",
        deferred
        and clauses(
            "a member who leaves before retirement",
            deferred.eligibility and _on(in_words(deferred.eligibility)),
            "is covered from",
            "the unreduced age"
            if deferred.start_age is None
            else f"age {phrases.number(deferred.start_age)}",
            joiner=" ",
        ),
        coverage.death_in_service
        and f"a spouse is covered after a death in service {_on(in_words(coverage.death_in_service))}",
    )


def cost_words(coverage: Coverage) -> str:
    """What is assumed of its costs."""
    return sentences(
        *(f"{whom}{words}" for whom, terms in _tables(coverage) if (words := _costs(terms))),
        *(
            f"{'on Medicare, ' * on_medicare}claims at a factor of 1 are ${pool.claims:,.0f}: premiums of "
            f"${pool.premiums:,.0f} for {pool.lives:,.0f} lives, whose factors add up to {pool.factors:,.1f}"
            for on_medicare, pool in coverage.pooled.items()
        ),
        coverage.election != 1 and f"{phrases.rate(coverage.election)} of those who take cover take this one",
        coverage.goes_with and f"it goes with {listed([name(key) for key in coverage.goes_with], 'or')}",
        coverage.declined_at_a_loss and "nobody stays covered in a year when that costs more than the claims",
    )


def _on(rules: str) -> str:
    return rules if rules.startswith("when") else f"at {rules}"


def _tables(coverage: Coverage) -> Iterator[tuple[str, Terms]]:
    stages: list[tuple[str, TermsByLife]] = [("", coverage)]
    if coverage.medicare:
        stages.append((f"on Medicare, from age {coverage.medicare.age}", coverage.medicare))
    for stage, own in stages:
        for life, terms in (("", own), ("for a spouse", own.spouse), ("for a survivor", own.survivor)):
            if terms:
                whom = clauses(stage, life)
                yield f"{whom}: " if whom else "", terms


def _paid(terms: Terms) -> str:
    return clauses(
        terms.retiree_share
        and f"the retiree pays {phrases.rate(terms.retiree_share, 'a share')} of the premium",
        terms.spouse_share
        and f"a spouse pays {phrases.rate(terms.spouse_share, 'a share')}"
        + " of the premium" * (terms.retiree_share is None),
        terms.cap is not None and f"the employer pays at most {phrases.dollars(terms.cap)} a year",
        terms.stipend is not None and f"a stipend of {phrases.dollars(terms.stipend)} a year is paid",
        terms.cap_trend and f"that amount rises by {phrases.rate(terms.cap_trend)}",
        joiner="; ",
    )


def _costs(terms: Terms) -> str:
    factors = terms.age_factors
    return clauses(
        clauses(
            terms.claims and f"yearly claims are {_dollars(terms.claims)}",
            factors and f"{'times' if terms.claims else 'claims follow'} {phrases.factor(factors)}",
        ),
        terms.premium and f"the premium is {_dollars(terms.premium)}",
        terms.trend and f"trend is {phrases.rate(terms.trend, 'at rates')}",
        *(
            f"further claims for {name(key)} are {_dollars(part.claims)}, and their trend is "
            + phrases.rate(part.trend, "at rates")
            for key, part in (terms.further_claims or {}).items()
        ),
        terms.premium_trend and f"the premium’s trend is {phrases.rate(terms.premium_trend, 'at rates')}",
        joiner="; ",
    )


def _dollars(cost: Tabled) -> str:
    if isinstance(cost, RateTable) and cost.axes:
        return phrases.rate(cost, "amounts")
    return phrases.dollars(cost if isinstance(cost, Formula) else float(cost.values))
