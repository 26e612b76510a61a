"""The draft notes, each employer's packet, and the words of each statement."""

import json
from dataclasses import replace

import pytest
from pytest import approx

import valuation
from tests.funding.years import FIRST, a_year_on, chapters, first_census, merged, run_year, write_year
from tests.gasb.worked import table, valued, words_of
from tests.outputs import assert_recalculates
from valuation.gasb.vocabulary import OPEB
from valuation.report.chapters.finance import finance_chapters
from valuation.report.document import Terms
from valuation.report.packet import packet
from valuation.report.wording.gasb_notes import GAP

EMPLOYERS = (
    "name,contributions,contributions after measurement date,payroll,fiscal year end,required contribution,"
    "fiscal year payroll,nonemployer\n"
    "Town,{town},{after},800000,9/30/{year},310000,820000,no\nPort/../Dock,100000,0,300000,,,,no\nState,50000,0,,,,,yes\n"
)


def terms(blocks, title):
    (found,) = (each for each in blocks if isinstance(each, Terms) and title in each.title)
    return found.entries


@pytest.fixture(scope="module")
def years(tmp_path_factory):
    """The multiplier rises in the second year, and the return falls in the third."""
    root, census, results = tmp_path_factory.mktemp("years"), first_census(), []
    settings = {
        "gasb": {"municipal_rate": 0.035},
        "funding": {"amortization": {"period": "closed", "lag": 1}},
    }
    changes = [{}, {"tiers": {"all": {"multiplier": 0.022}}}, {"economy": {"investment_return": 0.065}}]
    for n, change in enumerate(changes):
        assets, town, settings = {}, 200_000 + 50_000 * n, merged(settings, change)
        if results:
            census, assets = a_year_on(results[-1], census, paid=town + 150_000)
            assets["assets"]["year"] |= {
                "employer_contributions": town + 100_000,
                "nonemployer_contributions": 50_000,
            }
        (root / f"{n}.csv").write_text(EMPLOYERS.format(town=town, after=40_000 + 9_000 * n, year=FIRST + n))
        results.append(
            run_year(root, FIRST + n, census, settings, assets, {"gasb": {"employers": f"../{n}.csv"}})
        )
    return results


def test_members_are_in_gasbs_three_classes(years):
    assert years[0].gasb["membership"] == {"receiving": 90, "entitled": 0, "active": 16}


def test_each_gap_names_its_key_and_closes_when_the_key_is_given():
    open_ = words_of(chapters(valued("first_of_month"))["gasb"].blocks)
    texts = (
        "administration",
        "benefit_authority",
        "contribution_authority",
        "financial_report",
        "experience_study",
    )
    texts += ("municipal_rate_source", "investment_policy", "concentrations", "return_method", "later_events")
    notes = {key: f"What is said of {key}." for key in texts} | {"plan_type": "single_employer"}
    assert all(f"(gasb.notes.{key}).]" in open_ for key in notes)
    classes = {"Stocks": {"target": 0.6, "real_return": 0.06}, "Bonds": {"target": 0.4, "real_return": 0.02}}
    notes |= {"asset_classes": classes, "real_returns": "arithmetic", "drop_balance": 7_000}
    blocks = chapters(valued("first_of_month", gasb__notes=notes, gasb__net_position={"cash": 250_000}))[
        "gasb"
    ].blocks
    closed = words_of(blocks)
    assert GAP not in closed
    assert all(said in closed for said in (*(notes[key] for key in texts), "a single-employer", "$7,000"))
    assert table(blocks, "Target allocation")["Total, and weighted average"] == approx([1, 0.044])


def test_the_notes_to_the_schedules_keep_earlier_years(years):
    blocks = chapters(years[-1])["gasb"].blocks
    changes = terms(blocks, "each year’s changes")
    assert list(changes) == ["2022", "2021"]
    assert "Changes of benefit terms raised the liability" in changes["2021"]
    assert "from 7.00% to 6.50%" in changes["2022"]
    # With a year's lag, it was the valuation of two years before that set this year's contribution.
    basis = terms(blocks, "determined contribution")
    assert (basis["Valuation date"], basis["Investment return"]) == ("June 30, 2020.", "7% a year.")
    assert "over a closed period" in basis["Amortization"]


def test_a_packet_has_the_employers_own_years(years):
    town = valuation.employer_packets(years[-1].plan, employers="Town").employers["Town"]
    shares = [200 / 350, 250 / 400, 300 / 450]
    assert [year["npl"] for year in town["history"]] == approx(
        [share * year.gasb["npl"] for share, year in zip(shares, years, strict=True)]
    )
    # Its own year ends three months after the plan's.
    assert [year["contributions"] for year in town["history"]] == [None, 259_000, 309_000]
    assert sum(town["journal_entry"].values()) == approx(0, abs=0.1)

    gasb = years[-1]._gasb
    document = packet(years[-1].plan, gasb, gasb.employers[0], [], [])
    blocks = [block for chapter in document.chapters for block in chapter.blocks]
    assert not any(chapter.needs for chapter in document.chapters)
    assert table(blocks, "Schedule of contributions")["2022"][:3] == [310_000, 309_000, 1_000]
    assert list(table(blocks, "Schedule of the proportionate")) == ["2022", "2021", "2020"]
    assert table(blocks, "Deferred outflows and")["Total"] == approx(
        [town["deferred_outflows"] + 58_000, town["deferred_inflows"]]
    )
    borne = 50 / 450 * 300 / 400 * years[-1].gasb["pension_expense"]
    assert table(blocks, "Pension expense")["Pension expense (income)"] == approx(
        [town["pension_expense"] + borne]
    )
    assert table(blocks, "Support from")["Pension expense"][0] == approx(borne)


def test_packets_are_written_and_a_what_if_sets_them_aside(years, tmp_path):
    file, folder = years[-1].plan.origin.file, tmp_path / "packets"
    valuation.employer_packets(file).write(tmp_path, "xlsx,json")
    assert {each.stem for each in folder.iterdir()} == {"town", "port-dock", "state"}
    assert json.loads((folder / "town.json").read_text())["npl"] == approx(
        years[-1].gasb["employers"][0]["npl"]
    )
    assert_recalculates(folder / "town.xlsx", tmp_path)

    valuation.employer_packets(file, employers="Town").write(tmp_path, "json")
    assert len(list(folder.glob("*.json"))) == 3
    valuation.employer_packets(file, employers="Town", overrides={"gasb.share_paid": 0.5}).write(
        tmp_path, "json"
    )
    assert [each.name for each in folder.iterdir()] == ["town.json"]


def test_packets_need_employers_by_their_names(years, tmp_path):
    with pytest.raises(valuation.InputError, match=r'No employer is named "Twon".*Town'):
        valuation.employer_packets(years[0].plan, employers="Twon")
    with pytest.raises(valuation.InputError, match="lists no employers"):
        valuation.employer_packets(write_year(tmp_path, FIRST, first_census()))


@pytest.mark.parametrize("trust", [True, False])
def test_every_exhibit_takes_its_words_from_the_statement(years, trust):
    result = years[-1]
    gasb = replace(result._gasb, words=replace(OPEB, trust=trust, statements=(74, 75)[not trust :]))
    chapter = finance_chapters(result._valuation, result._funding, gasb)["gasb"]
    document = packet(result.plan, gasb, gasb.employers[0], [], [])
    blocks = [chapter.title, document.title, *chapter.blocks]
    blocks += [block for each in document.chapters for block in (each.title, *each.blocks)]
    # The benefits and their changes are described as the plan has them.
    said = words_of(
        each for each in blocks if getattr(each, "sheet", "") not in ("Note, benefits", "Note, changes")
    )
    assert "OPEB expense" in said
    assert not [word for word in ("pension", "npl", "tpl", "gasb 6") if word in said.lower()]
    assert ("net opeb liability" in said.lower()) == trust
