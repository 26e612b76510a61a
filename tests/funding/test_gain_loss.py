"""Gain and loss: nothing in a year that goes as assumed, and each change in its own source."""

import pandas as pd
import pytest

import valuation
from tests.funding.as_assumed import two_years

SOURCES = (
    *("investment", "contributions", "pay", "retirement", "withdrawal", "disability", "mortality", "cola"),
    *("new_entrants", "data", "assumptions", "provisions", "unexplained"),
)
CENTS = 0.05
# Break-even inflation is the assumed 2.5%, and the curves' forward rates are their own.
FLAT = {"market": {"treasury": 0.04, "tips": 1.04 / 1.025 - 1}}

MARRIED = {"married_share": 0.7, "elections": {"joint": 0.4}}
JOINT = {"forms": {"joint": {"survivor_share": 0.5, "factor": 0.9}}}
SPOUSES = {
    "groups": {"general": MARRIED, "teachers": MARRIED},
    "tiers": {"classic": JOINT | {"death": [{"service": 15, "pension_share": 1.0}]}, "reformed": JOINT},
}


def losses(result):
    return {source: result.gain_loss[source] for source in SOURCES}


def only(**expected):
    return pytest.approx(dict.fromkeys(SOURCES, 0.0) | expected, abs=CENTS)


@pytest.mark.parametrize(
    "changes",
    [
        *(
            {"method": {"decrement_timing": timing, "cost_method": method}}
            for timing in ("beginning", "middle")
            for method in ("entry_age_normal", "projected_unit_credit", "unit_credit")
        ),
        {
            "method": {"decrement_timing": "middle", "payments": "annual", "salary_year": "past"},
            "tiers": {"classic": {"cola": {"compound": False}}},
        },
        {"method": {"decrement_timing": "middle", "payments": "monthly"}} | SPOUSES,
    ],
    ids=lambda changes: "-".join(changes["method"].values()),
)
def test_a_year_as_assumed_has_no_gain_or_loss(tmp_path, changes):
    years = two_years(tmp_path, FLAT | changes)
    result = years.value()
    assert losses(result) == only()
    assert result.gain_loss["records"] == []
    paid = sum(years.paid.values())
    assert result.gain_loss["benefit_payments"] == pytest.approx(
        dict.fromkeys(("expected", "implied", "actual"), paid)
    )
    mvl = result.gain_loss["mvl"]
    assert [mvl[part] for part in ("experience", "curves", "provisions", "assumptions")] == pytest.approx(
        [0] * 4, abs=CENTS
    )


@pytest.fixture(scope="module")
def years(tmp_path_factory):
    return two_years(tmp_path_factory.mktemp("years"), FLAT | {"method": {"decrement_timing": "middle"}})


@pytest.fixture(scope="module")
def as_assumed(years):
    return years.value()


def rise(result, as_assumed):
    """In the liability, which is the whole loss if the same benefits were paid."""
    change = result.totals["ean_aal"] - as_assumed.totals["ean_aal"]
    assert abs(change) > 100
    return change


def were(years, status):
    last = years.last.members
    return years.census.prior_id.isin(last.id[last.status == status])


def first(years, was, status, among=True):
    return years.census.index[were(years, was) & (years.census.status == status) & among][0]


def with_cell(years, at, column, value):
    census = years.census.copy()
    census.loc[at, column] = value
    return census


def test_a_raise_is_a_loss_on_pay(years, as_assumed):
    at = first(years, "active", "active", years.census.service > 15)
    result = years.value(with_cell(years, at, "salary", years.census.salary[at] * 1.1))
    loss = rise(result, as_assumed)
    assert losses(result) == only(pay=loss)
    record = {"id": years.census.prior_id[at], "prior_status": "active", "status": "active", "source": "pay"}
    assert result.gain_loss["records"] == [record | {"loss": pytest.approx(loss)}]


def test_a_retirees_death_is_a_gain_on_mortality(years, as_assumed):
    single = ~years.census.prior_id.duplicated(keep=False)
    at = first(years, "retired", "retired", single)
    dead = years.census.loc[at]
    saved = dead.weight * dead.benefit / {"classic": 1.03, "reformed": 1.025}[dead.tier] * 11 / 24
    result = years.value(years.census.drop(at), more_paid=-saved)
    with_interest = saved * (1 + 0.07 * years.paid[0] / sum(years.paid.values()))
    found = losses(result) | {"investment": 0.0}
    assert found == only(mortality=rise(result, as_assumed) - with_interest)


def test_a_beneficiarys_death_is_a_gain_on_mortality(years, as_assumed):
    at = first(years, "retired", "retired", years.census.survivor_share > 0)
    result = years.value(
        with_cell(years, at, ["survivor_share", "beneficiary_sex", "beneficiary_birth_date"], None)
    )
    assert losses(result) == only(mortality=rise(result, as_assumed))


def test_a_larger_increase_is_a_loss_on_cola(years, as_assumed):
    in_payment = years.census.index[
        were(years, "retired") | were(years, "survivor") | were(years, "disabled")
    ]
    result = years.value(with_cell(years, in_payment, "benefit", years.census.benefit[in_payment] * 1.01))
    assert losses(result) == only(cola=rise(result, as_assumed))


@pytest.mark.parametrize(
    ("status", "column", "value"),
    [("active", "service", 21.0), ("active", "birth_date", "1970-01-01"), ("retired", "benefit", 150_000.0)],
)
def test_a_correction_is_a_loss_on_data(years, as_assumed, status, column, value):
    result = years.value(
        with_cell(years, first(years, status, status, ~(years.census.service < 15)), column, value)
    )
    assert losses(result) == only(data=rise(result, as_assumed))


@pytest.mark.parametrize(("status", "source"), [("active", "new_entrants"), ("retired", "data")])
def test_a_newcomer_is_a_new_entrant_only_if_active(years, as_assumed, status, source):
    new = years.census.loc[[first(years, status, status, ~(years.census.service < 5))]].assign(
        id="new", prior_id=None
    )
    result = years.value(pd.concat([years.census, new]))
    assert losses(result) == only(**{source: rise(result, as_assumed)})


@pytest.mark.parametrize(
    ("status", "source"), [("retired", "retirement"), ("deferred", "withdrawal"), ("disabled", "disability")]
)
def test_one_more_exit_lands_in_its_source(years, status, source):
    census = years.census.copy()
    # The member has left, in place of the share that would have stayed.
    may = census.prior_id.isin(census.prior_id[census.status == "active"]) & (census.benefit > 10_000)
    member = census.prior_id[first(years, "active", status, may)]
    stays, leaves = ((census.prior_id == member) & (census.status == each) for each in ("active", status))
    census.loc[leaves, "weight"] *= 1 + census.weight[stays].sum() / census.weight[leaves].sum()
    # Those who left at the year's start were paid a year's pension, which the records should show.
    implied = years.value(census[~stays]).gain_loss["benefit_payments"]["implied"]
    result = years.value(census[~stays], more_paid=implied - sum(years.paid.values()))
    found = losses(result) | {"investment": 0.0}
    assert abs(found[source]) > 1000
    assert found == only(**{source: found[source]})


def test_payments_that_no_record_explains_stay_unexplained(years):
    found = losses(years.value(more_paid=10_000)) | {"investment": 0.0}
    assert found == only(unexplained=10_000 * (1 + 0.07 * years.paid[0] / sum(years.paid.values())))


@pytest.mark.parametrize(
    ("source", "changes"),
    [
        ("assumptions", {"groups": {"teachers": {"withdrawal": 0.02}}}),
        ("provisions", {"tiers": {"classic": {"multiplier": 0.025}}}),
    ],
)
def test_new_terms_are_no_experience(years, as_assumed, source, changes):
    result = years.value(changes=changes)
    assert losses(result) == only(**{source: rise(result, as_assumed)})
    mvl = result.gain_loss["mvl"]
    assert mvl[source] == pytest.approx(result.totals["mvl"] - as_assumed.totals["mvl"])
    assert mvl["experience"] == pytest.approx(0, abs=CENTS)


def test_a_move_of_the_curves_is_no_experience(years, as_assumed):
    result = years.value(changes={"market": {"treasury": 0.05}})
    mvl, last = result.gain_loss["mvl"], years.last.totals
    assert mvl["curves"] == pytest.approx(result.totals["mvl"] - as_assumed.totals["mvl"])
    assert mvl["experience"] == pytest.approx(0, abs=CENTS)
    assert mvl["interest"] == pytest.approx(0.04 * (last["mvl"] + last["mv_delta_ab"] - years.paid[0]))


def test_gold_and_latters_estimate_is_near_in_a_year_as_assumed(years, as_assumed):
    # Their formula takes payments at mid-year, and that is its only error here.
    mvl, error = as_assumed.gain_loss["mvl"], 0.04 * (sum(years.paid.values()) / 2 - years.paid[0])
    assert mvl["estimated_mv_delta_ab"] == pytest.approx(1.04 * years.last.totals["mv_delta_ab"] + error)


def test_other_ways_to_write_the_same_year(years):
    census = years.census.copy()
    # Those who stay keep their ids, and need no link.
    stays = census.status == "active"
    census.loc[stays, "id"], census.loc[stays, "prior_id"] = census.prior_id[stays], None
    # One record for a member whose beneficiary may have died, with the expected share.
    joint = census.index[census.survivor_share > 0]
    both = census.weight[joint].to_numpy() + census.weight[joint + 1].to_numpy()
    census.loc[joint, "survivor_share"] *= census.weight[joint] / both
    census.loc[joint, "weight"] = both
    assert losses(years.value(census.drop(joint + 1).iloc[::-1])) == only()


def test_ids_given_out_afresh_do_not_outrank_prior_id(years):
    census = years.census.assign(id=[f"{number:05}" for number in range(len(years.census), 0, -1)])
    assert losses(years.value(census)) == only()


def test_without_a_statement_of_assets_members_are_still_analyzed(years):
    found = losses(years.value(changes={"assets": {"year": None}}))
    assert found.pop("investment") is found.pop("contributions") is None
    assert found == pytest.approx(dict.fromkeys(found, 0.0), abs=CENTS)


def test_there_is_no_analysis_without_last_years_census(years):
    assert years.last.gain_loss is None


@pytest.fixture(scope="module")
def metro():
    return valuation.value("metro")


def test_metro_leaves_little_unexplained(metro):
    found = metro.gain_loss
    assert 0 < abs(found["unexplained"]) < 0.0005 * metro.funding["aal"]
    unfunded = found["unfunded_liability"]["expected"] + sum(losses(metro).values())
    assert unfunded == pytest.approx(metro.funding["unfunded_liability"], abs=CENTS)


def test_metros_movements_are_those_of_its_two_files(metro):
    folder = metro.plan.origin.file.parent
    last, this = (pd.read_csv(folder / name, index_col="id") for name in ("2024/census.csv", "census.csv"))
    origins = this.prior_id.fillna(this.index.to_series())
    moved = this.groupby([origins.map(last.status).fillna("new"), this.status]).size().to_dict()
    moved |= {
        (was, "gone"): count for was, count in last.status[~last.index.isin(origins)].value_counts().items()
    }
    movements = metro.gain_loss["movements"]
    assert {(was, now): count for was in movements for now, count in movements[was].items()} == moved

    had, has = (each.benefit[each.status.isin(["retired", "disabled", "survivor"])] for each in (last, this))
    added, removed = has[~has.index.isin(had.index)], had[~had.index.isin(has.index)]
    retirees = metro.gain_loss["retirees"]
    for key, pensions in {"opening": had, "added": added, "removed": removed, "closing": has}.items():
        assert retirees[key] == {"members": len(pensions), "benefit": pensions.sum()}
    assert retirees["increases"] == (has - had).sum()
