"""Two published contributions, rebuilt through a plan file from the liabilities that their reports print.

City of Waltham Contributory Retirement System, January 1, 2017, and City of Cape Coral Municipal General
Employees' Retirement Plan, October 1, 2016. Pages are the PDFs'.
"""

import numpy as np
import pandas as pd
import pytest
import tomli_w
from pytest import approx

import valuation
from tests.funding.years import failed_checks, merged


def plan_with(folder, document, aal, normal_cost, payroll, members):
    """One active member and one retiree, scaled until the valuation gives the printed totals."""
    (folder / "mortality.csv").write_text("age,rate\n84,0\n85,1\n")

    def valued(multiplier, pension):
        rows = [
            ("A", "active", "M", 30, 1, payroll / 1000, None, 1000),
            ("R", "retired", "M", 70, None, None, pension, 1000),
        ]
        columns = ["id", "status", "sex", "age", "service", "salary", "benefit", "weight"]
        pd.DataFrame(rows, columns=columns).to_csv(folder / "census.csv", index=False)
        tier = {"multiplier": multiplier, "final_average_years": 1, "vesting_years": 5}
        tier |= {"normal_retirement": [{"age": 65}], "member_contribution": members / payroll}
        base = {
            "name": "From a report",
            "census": "census.csv",
            "market": {"measure": False},
            "method": {"decrement_timing": "beginning", "payments": "annual"},
            "groups": {
                "all": {"mortality": {"table": "mortality.csv"}, "salary_increase": 0.035, "retirement": 1.0}
            },
            "tiers": {"all": tier},
        }
        (folder / "plan.toml").write_text(tomli_w.dumps(merged(base, document)))
        return valuation.value(folder)

    trial = valued(0.02, 10_000)
    scale = normal_cost / trial.totals["ean_nc"]
    actives, retirees = (trial.by_status[status]["ean_aal"] for status in ("active", "retired"))
    result = valued(0.02 * scale, 10_000 * (aal - actives * scale) / retirees)
    assert (result.totals["ean_aal"], result.totals["ean_nc"]) == approx((aal, normal_cost), abs=0.01)
    return result


# Page 14: members' contributions, the employers' normal cost, amortization and the whole, from fiscal 2018.
WALTHAM = np.array(
    [
        (5_471_450, 2_111_871, 15_121_773, 17_233_644),
        (5_723_841, 2_122_580, 15_662_420, 17_785_000),
        (5_987_198, 2_131_452, 16_203_548, 18_335_000),
        (6_261_977, 2_138_345, 16_746_655, 18_885_000),
        (6_548_657, 2_143_109, 17_291_891, 19_435_000),
        (6_847_734, 2_145_587, 17_839_413, 19_985_000),
        (7_159_724, 2_145_614, 18_389_386, 20_535_000),
        (7_485_164, 2_143_014, 18_941_986, 21_085_000),
        (7_824_615, 2_137_603, 19_497_397, 21_635_000),
        (8_178_658, 2_129_189, 20_055_811, 22_185_000),
        (8_547_899, 2_117_567, 20_617_433, 22_735_000),
        (8_932_967, 2_102_523, 21_182_477, 23_285_000),
        (9_334_520, 2_083_832, 21_751_168, 23_835_000),
        (9_753_238, 2_061_258, 22_323_742, 24_385_000),
        (10_189_832, 2_034_550, 22_172_871, 24_207_421),
        (10_645_039, 2_003_448, 0, 2_003_448),
        (11_119_629, 1_967_676, 0, 1_967_676),
        (11_614_400, 1_926_946, 0, 1_926_946),
    ]
)
UNFUNDED_FROM_2020 = [
    *(157_308_266, 152_679_936, 147_129_152, 140_582_212, 132_959_541, 124_175_227, 114_136_515),
    *(102_743_271, 89_887_401, 75_452_223, 59_311_788, 41_330_152, 21_360_593, 0),
]
FINAL = 14


def waltham(folder, credit=0.0, **schedule):
    budgeted = [{"year": 2018, "amount": 17_233_644}, {"year": 2019, "amount": 17_785_000}]
    document = {
        "valuation_date": "2017-01-01",
        "economy": {"investment_return": 0.0775, "inflation": 0.025, "payroll_growth": 0.035},
        "assets": {"market_value": 216_922_592, "actuarial_value": 223_584_317 + credit},
        "funding": {
            "expenses": 625_000,
            "members_pay": "beginning",
            "amortization": {"lag_months": 18, "timing": ["07-01"]},
            "schedule": {
                "end_year": 2033,
                "latest_end_year": 2040,
                "budgeted": budgeted,
                "increase_dollars": 550_000,
                "member_rate": {"reaches": 0.105, "in_year": 2035},
            }
            | schedule,
        },
    }
    return plan_with(folder, document, 387_803_152, 7_505_955 - 625_000, 61_634_166, 5_471_450)


def columns(result):
    keys = ("member_contributions", "employer_normal_cost", "amortization", "appropriation")
    return pd.DataFrame(result.funding["schedule"])[list(keys)].to_numpy()


def unexplained_credit():
    """The printed schedule opens below the valuation's unfunded liability, and its first two years each close
    below what their own columns give. This is the three amounts' value, from the printed figures alone."""
    opening = [164_108_595, 161_125_851, 157_308_266]
    closing = [(opening[t] - WALTHAM[t, 2] / 1.0775**0.5) * 1.0775 for t in (0, 1)]
    gaps = np.subtract([164_218_835, *closing], opening)
    assert gaps == approx([110_240, 4_352, 46_824], abs=1)
    return float(gaps @ 1.0775 ** -np.arange(3.0))


def test_walthams_schedule_but_for_its_last_payment(tmp_path):
    result = waltham(tmp_path)
    funding, found = result.funding, columns(result)
    assert (funding["determined_contribution"], funding["determined_for"]) == (
        approx(17_785_000),
        "2019-06-30",
    )
    assert np.delete(found, FINAL, axis=0) == approx(np.delete(WALTHAM, FINAL, axis=0), abs=1.5)
    assert found[FINAL, 3] - 24_207_421 == approx(unexplained_credit() * 1.0775**14.5, abs=10)
    assert funding["years_to_full_funding"] == 15
    assert failed_checks(result) == []


def test_walthams_whole_schedule_once_that_credit_is_taken(tmp_path):
    result = waltham(tmp_path, unexplained_credit())
    assert columns(result) == approx(WALTHAM, abs=10)
    unfunded = [year["unfunded_liability"] for year in result.funding["schedule"]]
    assert unfunded[2:16] == approx(UNFUNDED_FROM_2020, abs=10)


def test_a_schedule_that_cannot_pay_off_in_time_is_refused(tmp_path):
    result = waltham(tmp_path)
    left = result.funding["schedule"][13]["unfunded_liability"]
    with pytest.raises(valuation.InputError) as refused:
        valuation.run(
            tmp_path, out=tmp_path / "out", write="json", overrides={"funding.schedule.end_year": 2030}
        )
    assert f"164,218,835 by 2030: {left:,.0f} is left" in str(refused.value)
    assert f"is 23,835,000, and would have to be {23_835_000 + left / 1.0775**0.5:,.0f}" in str(refused.value)
    assert not (tmp_path / "out").exists()
    with pytest.raises(valuation.InputError, match="ends in 2041, but must end by 2040"):
        waltham(tmp_path, end_year=2041)


# Pages 14 and 15: years left, balance and payment. The last is the year's loss.
CAPE_CORAL = [
    *((1, 172_241, 172_241), (2, 171_683, 88_558), (5, -350_925, -79_340), (8, 3_473_744, 536_264)),
    *(
        (17, 551_614, 51_340),
        (18, 11_109_742, 1_002_205),
        (12, 9_678_666, 1_115_660),
        (12, 1_828_651, 210_789),
    ),
    *(
        (12, 1_190_802, 137_264),
        (20, 1_973_135, 168_563),
        (12, -4_509_402, -519_799),
        (21, 8_691_479, 725_045),
    ),
    *(
        (2, 7_037_546, 3_630_119),
        (12, 4_813_811, 554_888),
        (13, 1_681_054, 183_861),
        (3, 7_550_995, 2_677_918),
    ),
    *((4, 4_740_298, 1_299_870), (24, 181_045, 14_218), (14, -554_795, -57_898), (5, 7_705_963, 1_742_234)),
    *((25, -6_025_926, -465_233), (6, 449_992, 87_348), (16, 5_091_954, 490_495), (7, -105_197, -18_027)),
    *(
        (8, -3_647_002, -563_011),
        (9, 911_841, 128_786),
        (19, 13_153_188, 1_153_256),
        (10, 4_527_780, 592_180),
    ),
]


def test_cape_corals_contribution(tmp_path):
    """The report prints each base only as it stands today, so last year's are typed in as leading there."""
    last = 84_291_194 / (81_493_977 - 4_527_780)
    bases = [
        {
            "name": f"Base {at}",
            "balance": balance * last,
            "years_left": years + 1,
            "payment": balance * (last - 1 / 1.0775),
        }
        for at, (years, balance, _) in enumerate(CAPE_CORAL[:-1])
    ]
    flows = {
        "opening_market_value": 199_305_119,
        "employer_contributions": 16_709_229,
        "member_contributions": 4_228_493,
    }
    flows |= {
        "investment_income": 17_442_739,
        "benefit_payments": 12_981_811,
        "administrative_expenses": 178_584,
    }
    limit = {"earlier_payroll": 37_267_937, "payroll": 41_733_509}
    policy = {"years": 10, "lag": 1, "lag_method": "projected", "lag_growth": 0.0685, "interest": "simple"}
    document = {
        "valuation_date": "2016-10-01",
        # Any assumed growth above the ten-year average gives the same payments.
        "economy": {"investment_return": 0.0775, "inflation": 0.025, "payroll_growth": 0.03},
        "assets": {"market_value": 224_525_185, "actuarial_value": 230_568_918, "year": flows},
        "funding": {
            "expenses": 178_584,
            "members_pay": "beginning",
            "amortization": policy | {"growth_limit": limit},
        },
        "prior": {
            "valuation_date": "2015-10-01",
            "investment_return": 0.0775,
            "timing": "beginning",
            "aal": 291_510_558,
            "normal_cost": 6_961_824,
            "market_value_of_assets": 199_305_119,
            "actuarial_value_of_assets": 207_219_364,
            "bases": bases,
        },
    }
    # Members' contributions are printed only with the loads, which are therefore taken off.
    result = plan_with(tmp_path, document, 312_062_895, 7_466_867, 40_808_599, 4_523_867 / (1.0685 * 1.03875))
    funding, parts = result.funding, result.funding["contribution"]
    assert (funding["amortization_growth"], funding["determined_for"]) == (0.0114, "2018-09-30")
    found = [(base["years_left"], base["balance"], base["payment"] / 1.03875) for base in funding["bases"]]
    assert np.array(found) == approx(np.array(CAPE_CORAL), abs=1)
    costs = [parts[key] for key in ("normal_cost", "expenses", "amortization")]
    assert costs == approx([8_287_508, 198_211, 16_714_931], abs=2)
    assert (sum(costs), funding["determined_contribution"]) == approx((25_200_650, 20_676_783), abs=2)
    balances = result._funding.determination.outlook.balances
    assert balances[[1, 2]] == approx([71_582_831, 60_906_289], abs=10)
    # Page 12's later years are up to $44 lower, as they would be if it rounds each payment to the dollar.
    assert balances[[8, 14]] == approx([34_086_649, 13_191_107], abs=50)
    assert failed_checks(result) == []
