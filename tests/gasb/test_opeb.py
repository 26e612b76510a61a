"""GASB 74 and 75: published calculations, the small health plan through two years, and the report's words."""

import html
import re
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import valuation
from valuation.gasb.deferrals import balances, run_off
from valuation.gasb.expense import LiabilityChange, interest_on_liability, pension_expense, projected_earnings
from valuation.model.finance.assets import AssetYear
from valuation.model.finance.prior_gasb import Deferral

CASE = Path(__file__).parents[1] / "cases/health"
OF_PENSIONS = re.compile(
    r"pension(?!-valuation)|\b[TN]PL\b|(GASB|Statements?) (67|68|73|25|27)\b|\bCOLA|cost-of-living|\brefund|ASC 960"
    r"|low-default-risk|replacement ratio|solvency test|Practice No\. (4|51)\b",
    re.IGNORECASE,
)


def test_ohio_teachers_expense_and_deferrals():
    """State Teachers Retirement System of Ohio, GASB 74 and 75 report at June 30, 2022, in thousands."""
    interest = interest_on_liability(2_821_321, 38_323, 95_860, 0.07, "full_year")
    change = LiabilityChange(2_821_321, 38_323, interest, 246_059, -94_797, -1_131_159, 95_860)
    year = AssetYear(
        opening_market_value=4_929_740,
        employer_contributions=0,
        investment_income=-261_500,
        benefit_payments=95_860,
        administrative_expenses=2_340,
    )
    earnings = projected_earnings(year.opening_market_value, year.net_cash_flow, 0.07)
    assert [interest, earnings] == approx([196_820, 341_645], abs=4)
    arisen = {
        "experience": (262_764, -109_227, -7_285, -329_525, -116_611, change.experience),
        "assumptions": (-366_671, -2_248_888, 40_616, -264_958, 130_045, change.assumptions),
        "investment": (0, -73_126, 29_044, 143_887, -834_676, earnings - year.investment_income),
    }
    layers = [
        Deferral(
            source=source, year=at, amount=amount, years=5 if source == "investment" else 7 + (at == 2022)
        )
        for source, amounts in arisen.items()
        for at, amount in enumerate(amounts, 2017)
    ]
    expense, left = pension_expense(change, year, earnings, layers, 2022), balances(layers, 2022)
    assert [expense[source] for source in arisen] == approx([-54_691, -528_518, -26_346], abs=4)
    assert sum(expense.values()) == approx(-467_658, abs=4)
    assert left.outflows == approx(
        {"experience": 37_536, "assumptions": 110_297, "investment": 45_074}, abs=4
    )
    assert left.inflows == approx({"experience": 388_868, "assumptions": 1_836_086, "investment": 0}, abs=4)
    assert run_off(layers, 2022) == approx(
        [-594_929, -585_889, -277_794, -115_624, -151_325, -306_486], abs=6
    )


@pytest.mark.parametrize(
    ("rate", "opening", "cost", "paid", "printed"),
    [
        (0.0409, 699_412, 55_942, 2_775, 30_837),
        (0.0212, 563_334, 81_145, 6_965, 13_589),
        (0.0206, 796_286, 119_416, 17_207, 18_686),
        (0.0313, 98_611_974, 4_227_020, 4_052_252, 3_155_443),
    ],
)
def test_interest_with_no_trust(rate, opening, cost, paid, printed):
    """City of Ramsey, Minnesota, 2020, 2022 and 2023; Pasco County schools, Florida, 2021."""
    assert interest_on_liability(opening, cost, paid, rate, "full_year") == approx(printed, abs=1)


def written(folder, name, keys):
    (folder / f"{name}.toml").write_text(keys, encoding="utf-8")
    return folder / f"{name}.toml"


def liability(file, rate, **overrides):
    """By the plain valuation, which knows nothing of GASB."""
    overrides |= {"economy.investment_return": rate, "market.measure": False}
    return valuation.value(valuation.load_plan(file, overrides=overrides)).totals


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return shutil.copytree(CASE, tmp_path_factory.mktemp("opeb") / "health")


FIRST = """extends = "plan.toml"
assets = false
[gasb]
municipal_rate = 0.04
paid_directly = { benefit_payments = 300_000, implicit_subsidy = 90_000, covered_payroll = 6_000_000 }
"""
BETWEEN = """extends = "first.toml"
prior_measurement = "first/next_year.toml"
[gasb]
municipal_rate = 0.045
measurement = { date = 2026-06-30 }
paid_directly = { benefit_payments = 320_000, implicit_subsidy = 95_000, covered_payroll = 6_200_000 }
"""


@pytest.fixture(scope="module")
def first(folder):
    return valuation.run(written(folder, "first", FIRST), out=folder / "first", write="json")


@pytest.fixture(scope="module")
def between(folder, first):
    return valuation.run(written(folder, "between", BETWEEN), out=folder / "between", write="html,xlsx")


def test_with_no_assets_there_is_no_trust_and_five_figures_at_the_municipal_rate(folder, first):
    gasb, plan = first.gasb, folder / "plan.toml"
    assert (gasb["trust"], gasb["discount_rate"], gasb["npl"]) == (False, approx(0.04), gasb["tpl"])
    for key, rate in (("tpl", 0.04), ("tpl_at_lower_rate", 0.03), ("tpl_at_higher_rate", 0.05)):
        assert gasb[key] == approx(liability(plan, rate)["ean_aal"])
    for key, shift in (("tpl_at_lower_trend", -0.01), ("tpl_at_higher_trend", 0.01)):
        table = pd.read_csv(folder / "trend.csv")
        table.assign(rate=table["rate"] + shift).to_csv(folder / f"{key}.csv", index=False)
        moved = {
            f"tiers.{tier}.coverage.{coverage}.trend": trend
            for tier in ("subsidized", "access_only")
            for coverage, trend in (("medical", f"{key}.csv"), ("dental", 0.04 + shift))
        }
        assert gasb[key] == approx(liability(plan, 0.04, **moved)["ean_aal"])


def test_the_year_between_valuations_rolls_at_the_old_rate_then_moves_to_the_new(folder, first, between):
    def rolled(rate):
        totals = liability(folder / "plan.toml", rate)
        return (totals["ean_aal"] + totals["ean_nc"]) * (1 + rate) - 320_000 * (1 + rate / 2)

    gasb, change = between.gasb, between.gasb["changes_in_tpl"]
    assert gasb["tpl"] == approx(rolled(0.045))
    assert change["experience"] == approx(0, abs=0.01)
    assert change["assumptions"] == approx(rolled(0.045) - rolled(0.04))
    recognized = change["assumptions"] / gasb["service_life"]
    assert gasb["pension_expense"] == approx(change["service_cost"] + change["interest"] + recognized)
    assert gasb["tpl_at_lower_trend"] < gasb["tpl"] < gasb["tpl_at_higher_trend"]


def test_payments_that_do_not_state_the_implicit_subsidy_are_questioned(folder, first):
    def codes(result):
        return [each["code"] for each in result.warnings]

    file = written(folder, "unstated", FIRST.replace("implicit_subsidy = 90_000, ", ""))
    assert "implicit_subsidy_unstated" in codes(valuation.run(file, out=folder / "unstated", write="json"))
    assert "implicit_subsidy_unstated" not in codes(first)


def test_members_without_cover_count_neither_as_members_nor_in_the_service_life(folder, first):
    census = pd.read_csv(folder / "census.csv", dtype=str)
    active, weights = census["status"] == "active", census["weight"].astype(float)
    assert first.gasb["membership"]["active"] == approx(weights[active].sum())

    bare = census[active].assign(id=lambda each: "X" + each["id"], tier="closed")
    uncovered = census[~active].assign(id=lambda each: "Y" + each["id"], coverage=None, spouse_coverage=None)
    pd.concat([census, bare, uncovered]).to_csv(folder / "wider.csv", index=False)
    keys = f'census = "wider.csv"\n{FIRST}[tiers.closed]\nnormal_retirement = [{{ age = 62 }}]\n'
    wider = valuation.run(written(folder, "wider", keys), out=folder / "wider", write="json")
    assert wider.gasb["membership"] == approx(first.gasb["membership"])
    assert wider._gasb.next_service_life == first._gasb.next_service_life


def text_of(file):
    if file.suffix == ".html":
        text = re.sub(r"<(style|script).*?</\1>", "", file.read_text("utf-8"), flags=re.DOTALL)
    else:
        with zipfile.ZipFile(file) as parts:
            text = " ".join(parts.read(name).decode() for name in parts.namelist() if name.endswith(".xml"))
            text += " ".join(re.findall(r'<sheet name="(.*?)"', text))
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).split())


def pension_words(files):
    texts = [text_of(file) for file in files if file.suffix in (".html", ".xlsx", ".docx")]
    assert texts
    # The workbook's list of members has the census's own status of each.
    texts = [text.replace("refund_due", "") for text in texts]
    return [
        text[max(at.start() - 40, 0) : at.end() + 40] for text in texts for at in OF_PENSIONS.finditer(text)
    ]


def test_no_page_speaks_of_pensions_without_a_trust(between):
    assert not pension_words(between.written.files)
    said = text_of(next(file for file in between.written.files if file.suffix == ".html"))
    assert "Changes in the total OPEB liability" in said
    assert "Sensitivity to the healthcare cost trend" in said
    assert not re.search("net OPEB|fiduciary|GASB 74|Counting on a return", said, re.IGNORECASE)


def test_the_sample_raises_no_warning_and_no_page_speaks_of_pensions(tmp_path):
    result = valuation.run("metro_health", out=tmp_path, write="html,xlsx,docx")
    assert not result.warnings
    assert not pension_words(result.written.files)
    said = text_of(tmp_path / "report.html")
    assert "Changes in the net OPEB liability" in said
    # As the plan file and its table have them.
    assert "Medical, on Medicare: 5.75% in 2025, moving to 4.25% from 2033" in said
    assert re.search(r"Premium on Medicare( –){5} \$? ?4,150", said)

    valuation.employer_packets("metro_health", employers="Library").write(tmp_path, "xlsx,json")
    assert not pension_words((tmp_path / "packets").iterdir())
    library = pd.read_json(tmp_path / "packets/library.json", typ="series")
    net = result.gasb["tpl_at_higher_trend"] - result.gasb["fiduciary_net_position"]
    assert library["npl_at_higher_trend"] == approx(0.025 * net, rel=1e-5)
