import numpy as np
import pytest

from valuation.api.compare import annuitant_death_rates
from valuation.market.comparison.replacement import alternative_replacement, annuity_price
from valuation.model.assumptions.rates import RateTable
from valuation.model.provisions.alternatives import Alternative, Alternatives

CRANES_CAREER = Alternatives(entry_age=30, service=35)

# Crane, Heller and Yakoboski (2009), Table 13-4: the replacement rate by the contribution rate, in percent.
LEVEL_RATES = {
    8.14: 34.0,
    9: 37.6,
    10: 41.8,
    11.09: 46.4,
    11.5: 48.1,
    12: 50.2,
    12.3: 51.4,
    13: 54.3,
    15: 62.7,
    18.13: 75.8,
    18.15: 75.9,
}


def replaces(contribution):
    plan = Alternative(contribution=contribution)
    return 100 * alternative_replacement(CRANES_CAREER, plan, annuitant_death_rates()).replacement_rate


@pytest.mark.parametrize(("contribution", "printed"), LEVEL_RATES.items())
def test_table_13_4(contribution, printed):
    # The table does not say when in the year money is paid, or how the sexes are blended.
    assert replaces(RateTable.flat(contribution / 100)) == pytest.approx(printed, abs=0.1)


def purdue(salary):
    """11% of the first $9,000 and 15% of the rest."""
    return 0.15 - 0.04 * 9000 / (salary * 1.045 ** np.arange(35))


def iowa(salary):
    """15%, but 10% of the first $4,800 in the first five years."""
    years = np.arange(35)
    return 0.15 - 0.05 * 4800 / (salary * 1.045**years) * (years < 5)


@pytest.mark.parametrize(
    ("by_service", "printed"),
    [
        pytest.param([0, 0.05], 20.1, id="District of Columbia, after its year's wait"),
        pytest.param([0.10] * 5 + [0.15] * 15 + [0.20], 65.5, id="Washington"),
        *zip(map(purdue, (30_000, 50_000, 70_000)), (59.9, 61.0, 61.5), strict=True),
        *zip(map(iowa, (30_000, 50_000, 70_000)), (62.2, 62.4, 62.5), strict=True),
    ],
)
def test_table_13_4_graded_plans(by_service, printed):
    # Ours run 0.1% low throughout, and the table rounds to 0.05.
    assert replaces(RateTable(np.array(by_service), ("service",), (0,))) == pytest.approx(printed, abs=0.17)


def test_an_annuity_on_constant_mortality():
    alive = 0.9 / 1.05
    assert annuity_price(np.full(400, 0.1), 65, 0.05) == pytest.approx(1 / (1 - alive) - 11 / 24)


def test_a_hybrid_with_graded_contributions_year_by_year():
    career = Alternatives(entry_age=40, service=20, salary_increase=0.03, investment_return=0.06)
    by_service = RateTable(np.array([0.0] + [0.04] * 9 + [0.08]), ("service",), (0,))
    plan = Alternative(contribution=by_service, multiplier=0.012, final_average_years=2)
    account = 0.0
    for year in range(20):
        pay = 1.03**year
        account = account * 1.06 + pay * (0 if year < 1 else 0.04 if year < 10 else 0.08) * 1.06**0.5
    found = alternative_replacement(career, plan, np.full(400, 0.1))
    assert found.from_account == pytest.approx(account / pay / (7 - 11 / 24))
    assert found.from_pension == pytest.approx(0.012 * 20 * (1 + 1 / 1.03) / 2)
