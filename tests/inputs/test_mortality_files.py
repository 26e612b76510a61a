import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pymort
import pytest

from tests.inputs.test_mortality import F, M, load, soa
from valuation import InputError
from valuation.model.assumptions.mortality import ROLES

AGES = range(18, 121)
GRID = np.array([F, M])[:, None, None], np.arange(121)[:, None], np.arange(1940, 2100, 7)


def rate(age, sex):
    return round(min(0.0002 * (1 + sex) * 1.09 ** (age - 18), 0.5), 6)


def lines(header, rows, delimiter=","):
    return "\n".join(delimiter.join(map(str, row)) for row in [header, *rows]) + "\n"


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def assert_same(one, other, roles=ROLES):
    for role in roles:
        np.testing.assert_allclose(one.rates(role, *GRID), other.rates(role, *GRID), rtol=1e-12)


WIDE = [(age, rate(age, F), rate(age, M)) for age in AGES]
LAYOUTS = {
    "long": lines(
        ["age", "sex", "rate"], [(age, "FM"[sex], rate(age, sex)) for sex in (M, F) for age in AGES]
    ),
    "wide": lines(["Age", "Female", "Male"], WIDE),
    "letters": lines(["x", "M", "F"], [(age, male, female) for age, female, male in reversed(WIDE)]),
    "titled": "Plan table, males and females\n\n"
    + lines(["Age", "Women", "Men"], WIDE, ";").replace(".", ","),
    "percent": lines(["age", "female", "male"], [(a, f"{f:.4%}", f"{m:.4%}") for a, f, m in WIDE]),
    "with a scale": lines(
        ["age", "female_qx", "male_qx", "female_improvement", "male_improvement"],
        [(*r, 0.01, 0.02) for r in WIDE],
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_csv_table(tmp_path, layout):
    (tmp_path / "own.csv").write_text(LAYOUTS[layout])
    rates = load('table = "own.csv"', tmp_path).rates("retiree", [[F], [M]], [18, 65, 119], 2030)
    np.testing.assert_allclose(rates, [[rate(age, sex) for age in (18, 65, 119)] for sex in (F, M)])


def test_a_scale_beside_its_table(tmp_path):
    (tmp_path / "own.csv").write_text(LAYOUTS["with a scale"])
    mortality = load('table = "own.csv"\nimprovement = "own.csv"\nbase_year = 2021', tmp_path)
    assert mortality.rates("retiree", M, 65, 2023) == pytest.approx(rate(65, M) * 0.98**2)


def test_roles_in_one_file(tmp_path):
    rows = [
        (role, age, factor * rate(age, F))
        for role, factor in (("Active", 0.5), ("Retired", 1))
        for age in AGES
    ]
    (tmp_path / "own.csv").write_text(lines(["role", "age", "rate"], rows))
    mortality = load('table = "own.csv"\ndisabled = "PubG-2010"', tmp_path)
    expected = [0.5 * rate(60, F), rate(60, F), soa(3402)[60], rate(60, F)]
    assert [mortality.rates(role, M, 60, 2020) for role in ROLES] == expected


def test_xtbml_files(tmp_path):
    for table_id in (3123, 3124, 3609, 3610):
        shutil.copy(Path(pymort.__file__).parent / f"table_xml/t{table_id}.xml", tmp_path)
    own = """base_year = 2014
        female = { table = "t3124.xml", improvement = "t3609.xml" }
        male = { table = "t3123.xml", improvement = "t3610.xml" }"""
    assert_same(load(own, tmp_path), load('table = "RP-2014"\nimprovement = "MP-2020"'))
    with pytest.raises(InputError, match="no rates for women"):
        load('table = "t3123.xml"', tmp_path)


def test_workbooks_laid_out_as_the_soas(tmp_path):
    tables = [soa(one) for one in (3391, 3393, 3395, 3403, 3392, 3394, 3396, 3404)]
    titles = ["Employee", "Healthy Retiree", "Disabled Retiree", "Contingent Survivor*"]
    sheet = [
        ["Safety"],
        [None, None, "Safety; Females", None, None, None, "Safety; Males"],
        [None, "Age", *titles * 2],
    ]
    sheet += [[None, age, *(table.get(age, "") for table in tables)] for age in AGES] + [["*A note."]]
    workbook(tmp_path / "tables.xlsx", {"PubS-2010": sheet, "Other": sheet})
    scales = {"Male": soa(3610).unstack(), "Female": soa(3609).unstack()}
    for sex, scale in scales.items():
        rows = [["≤ 20" if age == 20 else age, *rates] for age, *rates in scale.itertuples()]
        scales[sex] = [[f"MP - {sex}"], [None, *scale.columns[:-1], "2036+"], *rows]
    workbook(tmp_path / "scale.xlsx", scales)
    own = load('table = { file = "tables.xlsx", sheet = "PubS-2010" }\nimprovement = "scale.xlsx"', tmp_path)
    assert_same(own, load('table = "PubS-2010"\nimprovement = "MP-2020"'))
    with pytest.raises(InputError, match="several sheets: PubS-2010, Other"):
        load('table = "tables.xlsx"', tmp_path)


def test_the_soas_own_workbooks(reference_data):
    folder, file = reference_data / "data/mortality", 'file = "pub-2010-headcount-mort-rates.xlsx"'
    scale = 'improvement = "mortality-improvement-scale-mp-2018-rates.xlsx"'
    own = load(f'table = {{ {file}, sheet = "PubT.H-2010" }}\n{scale}', folder)
    assert_same(own, load('table = "PubT.H-2010"\nimprovement = "MP-2018"'))
    below_median = f'table = {{ {file}, sheet = "PubG.H-2010(B)" }}'
    with pytest.raises(InputError, match="the disabled role"):
        load(below_median, folder)
    disabled = f'disabled.table = {{ {file}, sheet = "PubG.H-2010", column = "Disabled Retiree" }}'
    assert_same(load(f"{below_median}\n{disabled}", folder), load('table = "PubG.H-2010(B)"'))


@pytest.mark.parametrize(
    ("name", "content", "more", "said"),
    [
        ("own.csv", LAYOUTS["wide"], "improvement = 0.01", "Add base_year"),
        ("own.csv", LAYOUTS["wide"].replace("\n64,", "\n65,"), "", "no rate at age 64"),
        ("own.csv", LAYOUTS["wide"].replace("\n64,", "\n65,"), "", "more than one rate at age 65"),
        ("own.csv", LAYOUTS["wide"].replace("\n64,", "\n64.5,"), "", "row 48"),
        ("own.csv", lines(["age", "rate"], [(a, 1000 * f) for a, f, _ in WIDE]), "", "per thousand"),
        ("own.csv", lines(["age", "male"], [(a, m) for a, _, m in WIDE]), "", "no rates for women"),
        ("own.csv", lines(["age", "a", "b"], WIDE), "", "no column of rates"),
        ("own.csv", lines(["age", "rate"], [(a, f) for a, f, _ in WIDE[:50]]), "", "ends at age 67"),
        ("own.csv", lines(["age", 2020, 2021], WIDE), "", "vary by year"),
        ("own.csv", LAYOUTS["wide"], "improvement = 'own.csv'\nbase_year = 2020", "0.01 for 1%"),
        ("own.xml", "<XTbML><Table>", "", "cannot be read as XTbML"),
        ("own.xml", "<XTbML/>", "", "no table of rates"),
        ("own.xml", '<!DOCTYPE a [<!ENTITY b "c">]><XTbML/>', "", "entities"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, name, content, more, said):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError) as refusal:
        load(f'table = "{name}"\n{more}', tmp_path)
    assert said in str(refusal.value)


def test_a_damaged_file_gives_a_table_or_a_refusal(tmp_path):
    random = np.random.default_rng(1)
    samples = {
        "own.csv": LAYOUTS["long"].encode(),
        "wide.csv": LAYOUTS["titled"].encode(),
        "own.xml": (Path(pymort.__file__).parent / "table_xml/t831.xml").read_bytes(),
    }
    refused = 0
    for name, content in list(samples.items()) * 15:
        damaged = bytearray(content)
        for at in random.integers(len(content), size=3):
            damaged[at : at + random.integers(3)] = random.choice(
                [b"", b",", b"\n", b"9", b"-", b"<", b"\xff"]
            )
        (tmp_path / name).write_bytes(damaged)
        try:
            rates = load(f'table = "{name}"', tmp_path).rates("retiree", *GRID)
        except InputError:
            refused += 1
        else:
            assert ((rates >= 0) & (rates <= 1)).all()
    assert 0 < refused < 45
