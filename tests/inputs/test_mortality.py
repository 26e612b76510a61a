import csv
import re
import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest
from pymort import MortXML

import valuation
from valuation.inputs.mortality.catalogue import ID_COLUMNS, entries, named_scale, named_table
from valuation.inputs.plan_file import validate
from valuation.inputs.source import Source
from valuation.model.assumptions.mortality import ROLES, Mortality
from valuation.model.section import Section

F, M = 0, 1


class Holder(Section):
    mortality: Mortality


def load(text, folder=Path()):
    return validate(Holder, tomllib.loads(f"[mortality]\n{text}"), Source(folder / "plan.toml")).mortality


def soa(table_id, part=0):
    """The rates by pymort's own parser."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        return MortXML.from_id(table_id).Tables[part].Values.vals


def annuity(mortality, sex, age, year, interest, start=62):
    """Monthly in advance from `start`, on employee rates until then."""
    ages = np.arange(age, 121)
    working, retired = (mortality.rates(role, sex, ages, year + ages - age) for role in ROLES[:2])
    survival = np.r_[1, np.cumprod(1 - np.where(ages < start, working, retired))]
    paid = (survival / (1 + interest) ** np.arange(len(survival)))[max(start - age, 0) :]
    return paid.sum() - 11 / 24 * paid[0]


# Society of Actuaries: Pub-2010 Mortality Tables Report, table D.3; Scale MP-2021 report, table 1.1.
PRINTED = [
    ("PubG-2010", "MP-2017", 2018, 0.07, F, [0.9841, 1.9150, 3.7330, 7.3051, 11.2288, 8.8082, 5.7558]),
    ("PubG-2010", "MP-2017", 2018, 0.07, M, [0.9325, 1.8110, 3.5270, 6.9103, 10.6096, 8.0934, 5.1212]),
    (
        "Pri-2012",
        "MP-2020",
        2021,
        0.04,
        F,
        [3.7302, 5.4301, 7.9156, 11.5776, 14.2154, 10.2131, 6.1713, 3.3468],
    ),
    (
        "Pri-2012",
        "MP-2020",
        2021,
        0.04,
        M,
        [3.5013, 5.0957, 7.4306, 10.8782, 13.3508, 9.4200, 5.4691, 2.8823],
    ),
]


@pytest.mark.parametrize(("table", "scale", "year", "interest", "sex", "printed"), PRINTED)
def test_the_soas_annuity_factors(table, scale, year, interest, sex, printed):
    mortality = load(f'table = "{table}"\nimprovement = "{scale}"')
    ages = range(25, 25 + 10 * len(printed), 10)
    assert [round(annuity(mortality, sex, age, year, interest), 4) for age in ages] == printed


def test_the_soas_annuity_factors_on_a_users_mp_2021(reference_data):
    folder = reference_data / "data/mortality"
    mortality = load('table = "Pri-2012"\nimprovement = "mp2021_long.csv"', folder)
    with (folder / "soa_annuity_factors.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["scale"] == "MP-2021"]
    ours = [round(annuity(mortality, "FM".index(row["sex"]), int(row["age"]), 2021, 0.04), 4) for row in rows]
    assert len(rows) == 16
    assert ours == [float(row["published"]) for row in rows]


def test_gold_and_latters_annuity():
    # Gold and Latter (2009), note 9.
    assert (
        round(annuity(load('table = "RP-2000 Combined Healthy"'), M, 60, 2008, 0.08, start=60), 4) == 9.9238
    )


def test_every_table_is_the_one_that_its_name_says_and_equals_pymorts():
    marks = [
        "Employee",
        "Nondisabled",
        "Disabled",
        "Survivor",
        "Healthy",
        "Juvenile",
        "Blue",
        "White",
        "Top",
        "Bottom",
        "RPH",
    ]
    for entry in (each for each in entries("tables").values() if not each["adjusted_by"]):
        name = entry["name"]
        for sex, column in enumerate(ID_COLUMNS):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)
                file = MortXML.from_id(int(entry[column]))
            theirs, ours = file.Tables[int(entry["part"])], named_table(name, sex)
            assert dict(enumerate(ours.rates, ours.first_age)) == theirs.Values.vals.to_dict(), name
            title = f"{file.ContentClassification.TableName} {theirs.MetaData.TableDescription}"
            assert [mark in title for mark in marks] == [mark in name for mark in marks], name
            assert "1992" not in title
            if entry["female_id"] != entry["male_id"]:
                assert ("Female" in title) == (sex == F), name
            if name.startswith(("Pub", "Pri")):
                assert re.sub(r"[()]", "", title.split()[0]) == re.sub(r"[()]", "", name.split()[0])


@pytest.mark.parametrize(
    ("name", "female", "male"), [("AA", 923, 924), ("Scale BB", 1512, 1511), ("mp2020", 3609, 3610)]
)
def test_scales_equal_pymorts(name, female, male):
    for sex, table_id in enumerate((female, male)):
        assert named_scale(name, sex).rates.ravel().tolist() == soa(table_id).tolist()


def test_every_scale_has_the_right_sex_and_year():
    from valuation.inputs.mortality.catalogue import _soa_file

    for entry in entries("scales").values():
        for sex, column in enumerate(ID_COLUMNS):
            title = _soa_file(entry[column])[0].description
            assert entry["name"].removesuffix("-2D") in title
            assert ("Female" in title) == (sex == F)


@pytest.mark.parametrize(
    ("family", "ids"),
    [
        ("PubT-2010", (3388, 3390, 3402, 3404)),
        ("PubS-2010", (3392, 3394, 3396, 3404)),
        ("pubg.h-2010 (B)", (3470, 3474, 3448, 3478)),
        ("RP-2000", (1594, 1595, 1596, 1595)),
    ],
)
def test_a_family_fills_the_four_roles(family, ids):
    mortality = load(f'table = "{family}"')
    assert [mortality.rates(role, M, 60, 2030) for role in ROLES] == [soa(one)[60] for one in ids]


def test_names_as_reports_write_them():
    assert named_table("PubG-2010 Healthy Retiree", M).name == "PubG-2010 Retiree"
    assert named_table("PubG-2010 Disabled Retiree", M).name == "PubNS-2010 Disabled Retiree"
    assert named_table("Pri-2012 Retiree Blue Collar", M).name == "Pri-2012 Blue Collar Retiree"


def test_the_table_is_read_at_the_set_forward_age_and_the_scale_at_the_true_age():
    mortality = load('table = "PubG-2010"\nimprovement = "MP-2020"\nmultiplier = 1.1\nset_forward = -2')
    base, scale = 1.1 * soa(3400)[68], soa(3610)[70]

    def kept(years):
        return np.prod([1 - scale[min(max(year, 1951), 2036)] for year in years])

    assert mortality.rates("retiree", M, 70, [2010, 2050, 1940]) == pytest.approx(
        [base, base * kept(range(2011, 2051)), base / kept(range(1941, 2011))], rel=1e-12
    )


def test_beyond_a_tables_ends():
    mortality = load("""table = "PubT-2010"
        employee = { multiplier = 0.5 }
        retiree = { multiplier = 2.5, set_forward = 1 }""")
    employee, retiree = soa(3388), soa(3390)
    assert mortality.rates("retiree", M, [53, 54, 115], 2020).tolist() == [
        0.5 * employee[53],
        2.5 * retiree[55],
        1,
    ]
    assert mortality.rates("employee", M, [80, 81], 2020).tolist() == [0.5 * employee[80], 2.5 * retiree[82]]
    assert mortality.rates("survivor", M, [5, 44], 2020).tolist() == [0.5 * employee[18], 0.5 * employee[44]]
    assert mortality.rates("disabled", M, 10, 2020) == soa(3402)[18]


def test_everyone_dies_at_120_though_the_table_does_not_end_in_1():
    mortality = load('table = "RP-2000"\nmultiplier = 0.5\nimprovement = 0.01')
    assert mortality.rates("disabled", F, [119, 120], 2001).tolist() == pytest.approx([0.4 * 0.5 * 0.99, 1])


def test_a_role_with_its_own_table_keeps_only_the_improvement():
    mortality = load("""table = "PubG-2010"
        improvement = 0.01
        multiplier = 1.2
        male = { set_forward = -1 }
        retiree = "PubS-2010"
        disabled = { improvement = false, female = { set_forward = 3 } }""")
    assert mortality.rates("employee", [F, M], 60, 2011) == pytest.approx(
        [1.2 * 0.99 * soa(3397)[60], 1.2 * 0.99 * soa(3398)[59]]
    )
    assert mortality.rates("retiree", M, 60, 2011) == pytest.approx(0.99 * soa(3394)[60])
    assert mortality.rates("disabled", [F, M], 60, 2040) == pytest.approx(
        [1.2 * soa(3401)[63], 1.2 * soa(3402)[59]]
    )


def test_each_sex_can_have_its_own_family():
    mortality = load("""female = { table = "PubT.H-2010", set_forward = 1 }
        male = { table = "PubT-2010(B)", set_forward = 2 }""")
    assert mortality.rates("retiree", [F, M], 70, 2020).tolist() == [soa(3435)[71], soa(3412)[72]]
    assert mortality.describe()["retiree"] == (
        "Women: PubT.H-2010 Retiree, set forward 1 year, no improvement. "
        "Men: PubT-2010(B) Retiree, set forward 2 years, no improvement"
    )


def test_a_floor_comes_after_improvement_and_after_blending():
    mortality = load("""improvement = 0.02
        floor = 0.01
        blend = [{ table = "PubG-2010", share = 0.8 },
                 { table = "PubS-2010", share = 0.2, set_forward = 1 }]""")
    blended = 0.8 * soa(3402)[50] + 0.2 * soa(3396)[51]
    assert soa(3396)[51] < 0.01 < blended
    assert mortality.rates("disabled", M, 50, [2010, 2060]) == pytest.approx([blended, 0.01])


def test_a_unisex_blend():
    parts = ", ".join(f'{{ table = "1994 GAM", share = 0.5, sex = "{sex}" }}' for sex in "FM")
    mortality = load(f'improvement = "AA"\nblend = [{parts}]')
    expected = (soa(834)[65] * (1 - soa(923)[65]) ** 8 + soa(835)[65] * (1 - soa(924)[65]) ** 8) / 2
    assert mortality.rates("retiree", [F, M], 65, 2002) == pytest.approx([expected, expected])


def test_a_share_of_the_ultimate_rates_and_a_static_projection():
    ultimate = load(
        'table = "PubG-2010"\nimprovement = { scale = "MP-2020", ultimate = true, multiplier = 0.8 }'
    )
    assert ultimate.rates("retiree", M, 60, 2020) == pytest.approx(soa(3400)[60] * (1 - 0.8 * 0.0135) ** 10)
    static = load('table = "RP-2000"\nimprovement = { scale = "AA", static_year = 2015 }')
    expected = soa(1595)[70] * (1 - soa(924)[70]) ** 15
    assert static.rates("retiree", M, 70, [1990, 2060]) == pytest.approx([expected, expected])


def test_scaling_one_role():
    mortality = load('table = "PubG-2010"').scaled(0.9, ("retiree",))
    assert [mortality.rates(role, M, 60, 2020) for role in ROLES[:2]] == [soa(3398)[60], 0.9 * soa(3400)[60]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('table = "PubG-2001"', ["mortality.table", 'Did you mean "PubG-2010"']),
        ('table = "PubG-2016"', ["mortality.table", "soa.org"]),
        ('table = "PubG-2010"\nimprovement = "MP-2021"', ["mortality.improvement", "soa.org"]),
        ('table = "PubG-2010"\nimprovement = true', ["mortality.improvement", "which improvement"]),
        ('table = "PubG-2010"\nimprovement = 1.5', ["mortality.improvement", "0.015"]),
        ('table = "PubG-2010"\nmultiplier = 105', ["mortality.multiplier", "1.05"]),
        ('table = "PubG-2010 Employee"', ["ends at age 80"]),
        ('retiree = "PubG-2010"', ["No mortality table", "female employee"]),
        ('blend = [{ table = "PubG-2010", share = 0.8 }]', ["mortality.blend", "add up to 0.8"]),
        ('table = "x"\nretiree.male.table = "y"', ["mortality.table", "mortality.retiree.male.table"]),
    ],
)
def test_refusals(text, said):
    with pytest.raises(valuation.InputError) as refusal:
        load(text)
    assert all(words in str(refusal.value) for words in said), refusal.value


def test_the_catalogue_is_listed():
    listing = valuation.list_tables().set_index("name")
    assert listing.loc["PubS-2010 Retiree", ["first_age", "last_age", "male_id"]].tolist() == [45, 120, 3394]
    assert listing.loc["MP-2020", "last_year"] == 2036
    command = [sys.executable, "-c", "from valuation.cli.main import main; main()", "tables", "pubt", "(b)"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "PubT.H-2010(B) Retiree" in printed
    assert "PubG" not in printed
