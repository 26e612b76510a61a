"""Mortality as real reports state it, held to the sample rates and life expectancies that they print."""

import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.inputs.test_mortality import F, Holder, M, soa
from valuation import InputError
from valuation.inputs.mortality.catalogue import entries, named_scale, named_table
from valuation.inputs.mortality.series import role_named
from valuation.inputs.plan_file import validate
from valuation.inputs.source import Source
from valuation.model.warnings.channel import collecting


@pytest.fixture
def load(tmp_path):
    """Every basis here is a sound one, so none may draw a warning."""

    def load(text, folder=tmp_path, **files):
        for name, content in files.items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        source = Source(folder / "plan.toml", date(2016, 6, 30))
        with collecting() as warnings:
            mortality = validate(Holder, tomllib.loads(f"[mortality]\n{text}"), source).mortality
        assert warnings == []
        return mortality

    return load


def expectancy(mortality, role, sex, age, year):
    ages = np.arange(age, 121)
    return 0.5 + np.cumprod(1 - mortality.rates(role, sex, ages, year + ages - age)).sum()


@pytest.mark.parametrize(("sex", "factors"), [(F, 3140), (M, 3139)])
def test_rp_2006_is_rp_2014_over_the_soas_factoring_out_factors(sex, factors):
    derived = [entry for entry in entries("tables").values() if entry["adjusted_by"] == "MP-2014"]
    assert len(derived) == 22
    by_age = soa(factors)
    for entry in derived:
        ours, later = named_table(entry["name"], sex), named_table(entry["name"].replace("2006", "2014"), sex)
        ages = np.arange(max(ours.first_age, 20), ours.last_age + 1)
        assert ours.base_year == 2006
        assert ours.at(ages) == pytest.approx(later.at(ages) / by_age[ages].to_numpy(), abs=5.1e-7)


# Tallahassee's valuation of 2016, pages 33 and 34: percents at 50, 55 … 80, and life expectancies there.
TALLAHASSEE = [
    (F, 0.0, [0.23, 0.32, 0.48, 0.75, 1.25, 2.12, 3.55], [38.21, 33.19, 28.29, 23.56, 19.10, 15.04, 11.43]),
    (M, 0.5, [0.55, 0.60, 0.77, 1.16, 1.81, 3.01, 5.10], [34.55, 29.92, 25.25, 20.73, 16.49, 12.64, 9.33]),
    (M, 0.9, [0.54, 0.67, 0.91, 1.32, 2.04, 3.31, 5.45], [33.78, 29.14, 24.56, 20.17, 16.05, 12.34, 9.15]),
]


@pytest.mark.parametrize(("sex", "blue", "percents", "years"), TALLAHASSEE)
def test_rp_2000s_collar_tables_for_annuitants(load, sex, blue, percents, years):
    mortality = load(f"""improvement = "BB"
        blend = [{{ table = "RP-2000 Blue Collar Employee/Annuitant", share = {blue} }},
                 {{ table = "RP-2000 White Collar Employee/Annuitant", share = {1 - blue:.1f} }}]""")
    ages = np.arange(50, 81, 5)
    ours = 100 * mortality.rates("retiree", sex, ages, 2016)
    assert ours[4:] == pytest.approx(percents[4:], abs=0.005)
    # Below 70 the adjustment is an estimate, and the manual states these bounds.
    assert ours[:4] == pytest.approx(percents[:4], rel=0.08)
    assert [expectancy(mortality, "retiree", sex, age, 2016) for age in ages] == pytest.approx(
        years, abs=0.13
    )
    assert "the combined table's collar adjustment at 50 to 70" in mortality.describe()["retiree"]


def test_rp_2000s_collar_tables_for_employees_are_the_combined_ones_to_50():
    ours = named_table("RP-2000 Blue Collar Employee", M)
    assert ours.at(range(1, 51)) == pytest.approx(soa(1556).loc[1:50].to_numpy(), abs=1e-12)
    assert ours.last_age == 70
    assert ours.at(65) < 0.7 * named_table("RP-2000 Blue Collar Annuitant", M).at(65)


# Hawaii's valuation of 2016, Table 18.
HAWAII = """Healthy annuitant mortality before projection
,General Employees,,Teachers,
Age,Male,Female,Male,Female
50,0.1626%,0.1140%,0.1463%,0.1012%
55,0.3963%,0.1937%,0.3567%,0.1720%
60,0.6301%,0.2735%,0.5671%,0.2428%
65,0.9489%,0.3532%,0.8540%,0.3136%
70,1.3733%,0.7404%,1.2360%,0.6574%
75,2.1071%,1.3116%,1.8964%,1.1645%
80,3.6268%,2.2573%,3.2641%,2.0041%
85,6.6210%,4.1830%,5.9589%,3.7138%
90,12.1005%,8.2371%,10.8905%,7.3133%
"""


def hawaii(load, more, column="General"):
    return load(
        f"""improvement = "BB"
        table = {{ file = "own.csv", column = "{column}", {more} }}
        base_year = 2016
        employee = {{ table = "RP-2014", multiplier = 0.8, improvement = false }}
        disabled = {{ set_forward = 5, male.floor = 0.035, female.floor = 0.025 }}""",
        own=HAWAII,
    )


def test_a_table_at_sample_ages_is_filled_and_carried_on(load):
    standard = soa(3123, 1)
    mortality = hawaii(load, 'between = "geometric", beyond = "RP-2014"')
    assert mortality.rates("retiree", M, [65, 67, 100, 40], 2016) == pytest.approx(
        [
            0.009489,
            0.009489**0.6 * 0.013733**0.4,
            0.121005 * standard[100] / standard[90],
            0.8 * soa(3123)[40],
        ]
    )
    assert mortality.rates("disabled", M, [50, 85], 2016) == pytest.approx([0.035, 0.121005])
    assert (
        "own.csv, General, interpolated geometrically between 9 ages from 50 to 90, extended above 90 in the "
        "shape of RP-2014 Healthy Annuitant, generational from 2016"
    ) in mortality.describe()["retiree"]

    straight = hawaii(load, 'between = "linear", beyond = "RP-2014", meets_at = 100')
    assert straight.rates("retiree", M, [67, 95, 105], 2016) == pytest.approx(
        [0.6 * 0.009489 + 0.4 * 0.013733, standard[95] * (0.121005 / standard[90]) ** 0.5, standard[105]]
    )
    assert "which it meets at 100" in straight.describe()["retiree"]


@pytest.mark.parametrize(("column", "printed"), [("General", (26.4, 23.2)), ("Teachers", (27.3, 24.0))])
def test_hawaiis_life_expectancies_at_65_in_2020(load, column, printed):
    mortality = hawaii(load, 'between = "geometric", beyond = "RP-2014", meets_at = 100', column)
    ours = [expectancy(mortality, "retiree", sex, 65, 2020) for sex in (F, M)]
    assert ours == pytest.approx(printed, abs=0.15)


def test_samples_of_a_standard_table_give_it_back_in_its_own_shape(load):
    whole = 0.9 * soa(3400)
    rows = "".join(f"{age},{whole[age]}\n" for age in (60, 70, 85))
    entry = 'table = { file = "own.csv", between = "PubG-2010 Retiree", beyond = "PubG-2010 Retiree" }'
    mortality = load(entry, own=f"Sample ages,rate\n{rows}")
    assert mortality.rates("retiree", M, range(50, 120), 2016) == pytest.approx(whole.loc[50:119].to_numpy())


def test_texas_from_its_sample_file(load, reference_data):
    folder = reference_data / "real_plans" / "texas_trs_2024"
    mortality = load(
        """improvement = { scale = "MP-2021", ultimate = true, at_table_age = true }
        employee = { table = "PubT-2010(B)", male.set_forward = 2 }
        disabled = { set_forward = 3, male.floor = 0.04, female.floor = 0.02 }
        [mortality.table]
        file = "mortality_sample.csv"
        where = { status = "healthy_retiree", calendar_year = 2023 }
        between = "PubT-2010 Retiree"
        """,
        folder,
    )
    sample = pd.read_csv(folder / "mortality_sample.csv")
    roles = {"active": "employee", "healthy_retiree": "retiree", "disabled_retiree": "disabled"}
    # Past 70 the actives and the disabled fall between the retirees' samples, so they are only estimated.
    oldest = np.where(sample.status == "healthy_retiree", 100, 70)
    for status, rows in sample[sample.age <= oldest].groupby("status"):
        for sex, column in enumerate(("female", "male")):
            ours = mortality.rates(roles[status], sex, rows.age, rows.calendar_year)
            assert ours == pytest.approx(rows[column].to_numpy(), rel=0.003, abs=1e-6)


def test_seattle_and_delray_beach_from_named_tables(load, reference_data):
    seattle = load("""employee = { table = "RP-2000", set_forward = -6 }
        disabled = { table = "RP-2000", set_forward = -4 }
        table = "RP-2000 Combined Healthy"
        male.set_forward = -2
        female.set_forward = -1""")
    sample = pd.read_csv(reference_data / "real_plans" / "seattle_cers_2015" / "mortality_sample.csv")
    for status, rows in sample.groupby("status"):
        role = "employee" if status == "active" else role_named(status)
        ours = seattle.rates(role, (rows.sex == "M").to_numpy(int), rows.age, 2015)
        assert ours == pytest.approx(rows.rate.to_numpy(), abs=5.1e-5)

    delray = load('table = "RP-2000 Combined Healthy"\nimprovement = "AA"\ndisabled.set_forward = 5')
    rows = pd.read_csv(reference_data / "real_plans" / "delray_beach_general_2015" / "mortality_sample.csv")
    ours = delray.rates("retiree", (rows.sex == "M").to_numpy(int), rows.age_in_2015, 2015)
    assert ours == pytest.approx(rows.rate.to_numpy(), abs=5.1e-5)


def test_ohio_by_the_names_in_its_report(load):
    mortality = load("""
        retiree = { table = "Pub-2010 Teachers Healthy Annuitant Mortality Table", male.multiplier = 1.1 }
        employee = { table = "Pub-2010 Teachers Employee Table", female.multiplier = 0.95 }
        disabled = "Pub-2010 Teachers Disabled Annuitant Table"
        survivor = "Pub-2010 Teachers" """)
    # Ohio Teachers' valuation of 2022, pages 56 and 57: percents at every fifth age.
    printed = {
        ("retiree", M, 55): [0.25, 0.39, 0.65, 1.18, 2.23, 4.23, 7.96, 14.59, 24.55, 35.87],
        ("retiree", F, 55): [0.19, 0.29, 0.45, 0.77, 1.46, 2.82, 5.39, 10.09, 18.03, 28.16],
        ("retiree", M, 50): [0.11],
        ("retiree", F, 50): [0.07],
        ("employee", M, 25): [0.02, 0.02, 0.03, 0.04, 0.07, 0.11, 0.17, 0.26],
        ("employee", F, 25): [0.01, 0.01, 0.02, 0.03, 0.05, 0.07, 0.10, 0.15],
        ("disabled", M, 45): [1.01, 1.61, 2.11, 2.50, 3.04, 3.90, 5.19],
        ("disabled", F, 45): [0.99, 1.48, 1.74, 1.96, 2.26, 2.86, 4.00],
    }
    for (role, sex, first), percents in printed.items():
        ages = first + 5 * np.arange(len(percents))
        assert 100 * mortality.rates(role, sex, ages, 2010) == pytest.approx(percents, abs=0.00501)


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("Pub-2010 General, headcount-weighted, below median", "PubG.H-2010(B) Retiree"),
        ("PUB 2010 Public Safety (Amount-Weighted) Above-Median Income Employee", "PubS-2010(A) Employee"),
        ("Pub-2010 Non-Safety Disabled Retiree", "PubNS-2010 Disabled Retiree"),
        ("Pub-2010 Contingent Survivor Below Median", "Pub-2010(B) Contingent Survivor"),
        ("Pub-2010 (A) Contingent Survivor", "Pub-2010(A) Contingent Survivor"),
        ("RP-2014 Disabled Mortality Table", "RP-2014 Disabled Retiree"),
    ],
)
def test_a_name_may_be_spelled_out(written, name):
    assert named_table(written, F).name == name


@pytest.mark.parametrize(
    "name", ["Pub-2010", "Pub-2010 General Safety", "Pub-2010 Teachers above median below median"]
)
def test_a_name_that_could_mean_two_tables_is_refused(name):
    with pytest.raises(InputError, match="There is no mortality table"):
        named_table(name, F)


def test_a_scale_with_years_across_may_have_decimal_commas(load):
    scale = "age;2011;2012\n" + "".join(f"{age};0,012;0,01\n" for age in range(20, 100))
    mortality = load('table = "PubG-2010"\nimprovement = "own.csv"', own=scale)
    assert mortality.rates("retiree", M, 65, 2012) == pytest.approx(soa(3400)[65] * 0.988 * 0.99)


def test_a_blend_may_mix_disabled_and_healthy_tables_for_each_sex(load):
    mortality = load("""table = "RP-2000 White Collar Employee/Annuitant"
        improvement = "BB"
        [mortality.disabled]
        improvement = false
        male.blend = [{ table = "RP-2000", share = 0.6, set_forward = -4 },
                      { table = "RP-2000 White Collar Annuitant", share = 0.4 }]
        female = { table = "RP-2000", set_forward = 2 }""")
    assert mortality.rates("disabled", [F, M], 75, 2030) == pytest.approx(
        [soa(1599)[77], 0.6 * soa(1596)[71] + 0.4 * soa(1555)[75]]
    )


def test_mp_2021_has_the_ultimate_rates_of_mp_2020(reference_data):
    published = pd.read_csv(reference_data / "data" / "mortality" / "mp2021_long.csv")
    for sex, word in enumerate(("female", "male")):
        last = published[(published.year == published.year.max()) & (published.gender == word)]
        ours = named_scale("MP-2021", sex, ultimate=True).rates[:, -1]
        assert ours == pytest.approx(last.sort_values("age").improvement.to_numpy(), abs=1e-12)


def test_rows_are_picked_by_their_values_and_one_year_is_the_base_year(load):
    rows = "".join(
        f"{plan},{year},{age},{0.01 * share * 1.1 ** (age - 65):.8f}\n"
        for plan, year, share in (("Police", 2015, 1.2), ("General", 2015, 1), ("General", 2045, 0.7))
        for age in range(20, 106)
    )
    entry = 'table = { file = "own.csv", where = { class = "general", Year = 2015 } }\nimprovement = 0.01'
    mortality = load(entry, own=f"Class,Year,Age,Deaths\n{rows}")
    assert mortality.rates("retiree", F, 66, 2017) == pytest.approx(0.011 * 0.99**2)
    assert "own.csv where class is general and Year is 2015" in mortality.describe()["retiree"]
    with pytest.raises(InputError, match=r'No row has "polce" here\. Did you mean "Police"'):
        load(entry.replace("general", "polce"))
    with pytest.raises(InputError, match='no column "klass"'):
        load(entry.replace("class", "klass"))


def test_multipliers_by_age_go_by_the_true_age_and_by_sex(load):
    mortality = load(
        """table = "RP-2014"
        [mortality.retiree]
        multiplier = 1.1
        male = { set_forward = 2, multiplier_by_age = { "under 70" = 0.5, "70-79" = 0.7, "80-84" = 0.9 } }
        female.multiplier_by_age = { file = "factors.csv", between = "linear" }""",
        factors="age,female,male\n70,80%,2\n80,100%,2\n",
    )
    men, women = soa(3123, 1), soa(3124, 1)
    assert mortality.rates("retiree", M, [69, 70, 84, 85], 2016) / 1.1 == pytest.approx(
        [0.5 * men[71], 0.7 * men[72], 0.9 * men[86], men[87]]
    )
    assert mortality.rates("retiree", F, [60, 75, 90], 2016) / 1.1 == pytest.approx(
        [0.8 * women[60], 0.9 * women[75], women[90]]
    )
    assert mortality.rates("survivor", M, 69, 2016) == men[69]
    words = mortality.describe()["retiree"]
    assert "× 50% to age 69, 70% at ages 70 to 79, 90% at ages 80 to 84 and 100% at other ages" in words
    assert "the multipliers by age in factors.csv (80% to 100%)" in words


@pytest.mark.parametrize(
    ("keys", "year", "falls", "words"),
    [
        ("static_year = 2020", 2050, 0.993**20, "projected from 2000 to 2020"),
        ("static_year = 2020, at_table_age = true", 2050, 0.994**20, "BB read at the set-back age"),
        ("years_ahead = 15", 2050, 0.993**31, "projected from 2000 to 2031"),
        ("last_year = 2020", 2010, 0.993**10, "Scale BB until 2020"),
        ("last_year = 2020", 2050, 0.993**20, "Scale BB until 2020"),
    ],
)
def test_how_far_a_table_is_projected(load, keys, year, falls, words):
    # For men, Scale BB is 0.6% at 59 and 0.7% at 60.
    mortality = load(f"""table = "RP-2000 Combined Healthy"
        male.set_forward = -1
        improvement = {{ scale = "BB", {keys} }}""")
    assert mortality.rates("retiree", M, 60, year) == pytest.approx(soa(987)[59] * falls)
    assert words in mortality.describe()["retiree"]


def test_a_scale_by_year_stops_too(load):
    stopped = load('table = "PubG-2010"\nimprovement = { scale = "MP-2020", last_year = 2025 }')
    falls = np.prod([1 - soa(3610)[70, year] for year in range(2011, 2026)])
    assert stopped.rates("retiree", M, 70, [2025, 2060]) == pytest.approx([soa(3400)[70] * falls] * 2)


def test_a_scale_at_sample_ages(load):
    entry = 'table = "PubG-2010"\nimprovement = { file = "own.csv", between = "linear" }'
    mortality = load(entry, own="age,improvement\n60,0.014\n80,0.010\n")
    assert mortality.rates("retiree", M, 65, 2011) == pytest.approx(soa(3400)[65] * 0.987)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('table = "own.csv"', 'no rate at age 61.*between = "geometric"'),
        ('table = { file = "own.csv", between = "geometric" }', 'ends at age 80.*beyond = "PubG-2010"'),
        ('table = { file = "own.csv", between = "cubic" }', 'mortality.table.*"cubic".*give "geometric"'),
        ('table = { file = "own.csv", meets_at = 100 }', "meets_at.*no table to meet"),
        ('table = { file = "own.csv", between = "linear", beyond = "UP-94", meets_at = 80 }', "a later age"),
        ('table = { file = "own.csv", between = "linear", beyond = "RP-2014 Juvenile" }', "shares no age"),
        ('table = "UP-94"\nmultiplier_by_age = { old = 1 }', 'multiplier_by_age: "old" is not an age'),
        ('table = "UP-94"\nmultiplier_by_age = { "<70" = 1, "65+" = 1 }', "overlaps"),
        ('table = "UP-94"\nmultiplier_by_age = { 60 = 0.8, 70 = 0.9 }', "Age 61 falls between"),
        ('table = "UP-94"\nmultiplier_by_age = { "80+" = 90 }', "for 90%, write 0.9"),
        ('table = "UP-94"\nmultiplier_by_age = "own.csv"', "no multiplier at age 61"),
        ('table = "UP-94"\nimprovement = { scale = "AA", static_year = 2020, years_ahead = 5 }', "Keep one"),
        ('table = "UP-94"\nimprovement = "MP-2021"', "newer than the tables"),
    ],
)
def test_refusals(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text, own="age,rate\n60,0.005\n70,0.015\n80,0.05\n")
