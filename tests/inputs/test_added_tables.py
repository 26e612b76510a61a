"""Tables and scales in the user's library. The workbooks here are made up, in the layout of the SOA's."""

import hashlib
import shutil
import sys
from datetime import date

import numpy as np
import openpyxl
import pytest
from typer.testing import CliRunner

import valuation
from tests.inputs.test_mortality import F, Holder, M, soa
from valuation import InputError
from valuation.cli.main import app
from valuation.inputs.plan_file import validate
from valuation.inputs.source import Source
from valuation.model.assumptions.mortality import ROLES
from valuation.model.warnings.channel import collecting

TITLES = {"Employee": 0.6, "Healthy Retiree": 1, "Disabled Retiree": 2, "Contingent Survivor*": 1.2}


def rate(age, sex, level=1.0):
    return min(0.007 * 1.1 ** (age - 65) * (1 + 0.3 * sex) * level, 0.5)


def families(path, levels):
    book = openpyxl.Workbook()
    book.active.title = "Juvenile"
    book.active.append(["Age", "Females", "Males"])
    for name, level in levels.items():
        titles = [title for title in TITLES if "(" not in name or "Disabled" not in title]
        sheet, gap = book.create_sheet(name), [None] * (len(titles) - 1)
        sheet.append([name])
        sheet.append([None, "General; Females", *gap, "General; Males"])
        sheet.append(["Age", *titles, *titles])
        for age in range(18, 121):
            sheet.append(
                [age, *(rate(age, sex, level * TITLES[title]) for sex in (F, M) for title in titles)]
            )
    book.save(path)
    return path


def scale(path, title="MP-2021", falls=0.01):
    book = openpyxl.Workbook()
    for word, share in (("Male", 1), ("Female", 0.5)):
        sheet = book.create_sheet(word)
        sheet.append([f"{title} - {word}"])
        sheet.append([None, 2016, "2017+"])
        for age in range(20, 121):
            sheet.append([age, 0.02, falls * share])
    book.save(path)
    return path


@pytest.fixture(autouse=True)
def library(monkeypatch, tmp_path):
    monkeypatch.setenv("VALUATION_LIBRARY", str(tmp_path / "library"))
    return tmp_path / "library"


@pytest.fixture
def pub_2016(tmp_path):
    return families(tmp_path / "download (1).xlsx", {"PubG-2016": 1, "PubG-2016(B)": 1.1, "PubS-2016": 1.2})


def load(**keys):
    source = Source(valuation.library_folder().parent / "plan.toml", date(2025, 6, 30))
    with collecting() as warnings:
        mortality = validate(Holder, {"mortality": keys}, source).mortality
    assert warnings == []
    return mortality


def test_the_soas_workbooks_then_work_by_name(tmp_path, pub_2016):
    for keys in ({"table": "PubG-2016"}, {"table": "PubG-2010", "improvement": "MP-2021"}):
        with pytest.raises(InputError, match="valuation tables --add FILE"):
            load(**keys)
    added = valuation.add_tables(pub_2016)
    assert added.names == ("PubG-2016", "PubG-2016(B)", "PubS-2016")
    assert "were not added: Juvenile" in str(added)
    assert valuation.add_tables(scale(tmp_path / "rates.xlsx")).names == ("MP-2021",)
    pub_2016.unlink()
    mortality = load(table="Pub-2016 General Below Median", improvement="Scale MP-2021")
    for role, level in zip(ROLES, (0.6 * 1.1, 1.1, 2, 1.2 * 1.1), strict=True):
        assert mortality.rates(role, [F, M], 60, 2020) == pytest.approx(
            [rate(60, F, level) * 0.995**4, rate(60, M, level) * 0.99**4]
        )
    assert mortality.describe()["retiree"] == "PubG-2016(B) Retiree, generational from 2016 on Scale MP-2021"


def test_one_table_of_a_family_and_a_standard_for_sample_ages(tmp_path, pub_2016):
    valuation.add_tables(pub_2016)
    (tmp_path / "own.csv").write_text("age,rate\n60,0.004\n61,0.005\n")
    mortality = load(
        table="PubS-2016 Healthy Annuitant",
        disabled="PubNS-2016 Disabled Retiree",
        retiree={"table": {"file": "own.csv", "beyond": "PubG-2016"}},
    )
    assert [mortality.rates(role, M, 70, 2020) for role in ROLES] == pytest.approx(
        [rate(70, M, 1.2), 0.005 * 1.1**9, rate(70, M, 2), rate(70, M, 1.2)]
    )
    with pytest.raises(InputError, match='Did you mean "PubS-2016"'):
        load(table="PubSS-2016")
    with pytest.raises(InputError, match="is a mortality table, not an improvement scale"):
        load(table="PubG-2016", improvement="PubS-2016")


def test_any_other_table_needs_a_name(tmp_path):
    file = tmp_path / "ours.csv"
    file.write_text(
        "Base year 2019\nage,rate\n" + "".join(f"{age},{rate(age, F)}\n" for age in range(18, 121))
    )
    with pytest.raises(InputError, match="--name"):
        valuation.add_tables(file)
    for name in ("../up", "ours.csv", "", "table"):
        with pytest.raises(InputError, match="cannot be a table's name"):
            valuation.add_tables(file, name=name)
    with pytest.raises(InputError, match="comes with this program, and this file's rates are not the same"):
        valuation.add_tables(file, name="PubG-2010")
    valuation.add_tables(file, name="Our Retirees 50/50")
    mortality = load(table="our retirees 50/50", improvement=0.01)
    assert mortality.rates("retiree", M, 65, 2020) == pytest.approx(0.007 * 0.99)


def test_a_name_is_replaced_only_when_asked_and_the_old_file_is_kept(tmp_path, library, pub_2016):
    valuation.add_tables(pub_2016)
    assert not valuation.add_tables(shutil.copy(pub_2016, tmp_path / "again.xlsx")).is_new
    other = families(tmp_path / "other.xlsx", {"PubG-2016": 0.9})
    with pytest.raises(InputError, match=r"already has PubG-2016, from download \(1\).xlsx.*--replace"):
        valuation.add_tables(other)
    assert "that was replaced: PubG-2016(B)" in str(valuation.add_tables(other, replace=True))
    assert load(table="PubG-2016").rates("retiree", F, 65, 2020) == pytest.approx(0.0063)
    assert [file.read_bytes() for file in library.glob("replaced/*/*/*/*.xlsx")] == [pub_2016.read_bytes()]


def test_a_sheet_may_be_added_alone(pub_2016):
    with pytest.raises(InputError, match="choose one of them with --sheet"):
        valuation.add_tables(pub_2016, name="Ours")
    valuation.add_tables(pub_2016, name="Ours", sheet="PubG-2016(B)")
    assert load(table="Ours", improvement=0.01).rates("disabled", F, 65, 2017) == pytest.approx(0.014 * 0.99)
    assert valuation.add_tables(pub_2016, sheet="PubS-2016").names == ("PubS-2016",)
    assert len(valuation.add_tables(pub_2016).names) == 3


def test_a_file_that_does_not_read_whole_adds_nothing(tmp_path, library, pub_2016):
    book = openpyxl.load_workbook(pub_2016)
    book["PubS-2016"]["H50"] = 7
    book.save(pub_2016)
    (tmp_path / "mp-2021.xlsx").write_text("<html>Please sign in</html>")
    for file, words in (
        (pub_2016, "PubS-2016.*outside 0 to 1"),
        ("mp-2021.xlsx", "mp-2021"),
        ("x", "no such file"),
    ):
        with pytest.raises(InputError, match=words):
            valuation.add_tables(tmp_path / file)
    assert not library.exists()


def test_a_changed_copy_is_refused_until_the_file_is_added_again(pub_2016):
    families(valuation.add_tables(pub_2016).file, {"PubG-2016": 0.5})
    with pytest.raises(InputError, match=r"has been changed.*valuation tables --add"):
        load(table="PubG-2016")
    assert "PubG-2016" in valuation.list_tables("2016").name.tolist()
    assert valuation.add_tables(pub_2016).is_new
    assert load(table="PubG-2016").rates("retiree", F, 65, 2020) == pytest.approx(0.007)


def test_a_scale_named_for_the_wrong_year_is_told(tmp_path):
    added = valuation.add_tables(scale(tmp_path / "mp-2022.xlsx"))
    assert (added.names, [each.code for each in added.warnings]) == (("MP-2021",), ["mortality_misnamed"])
    rows = [
        f"{sex},{age},{year},{falls}\n"
        for sex, id in (("F", 3609), ("M", 3610))
        for (age, year), falls in soa(id).items()
    ]
    (tmp_path / "mp2023.csv").write_text("sex,age,year,improvement\n" + "".join(rows))
    assert "given as MP-2023 are those of MP-2020" in str(valuation.add_tables(tmp_path / "mp2023.csv"))


def test_the_command_adds_and_lists(tmp_path, library):
    added = CliRunner().invoke(app, ["tables", "--add", str(scale(tmp_path / "s.xlsx"))])
    assert (added.exit_code, "Added to your library: MP-2021" in added.output) == (0, True)
    listed = CliRunner().invoke(app, ["tables", "mp-202"]).output
    assert ["MP-2021", "scale", "2017", "20-120", "s.xlsx"] in [line.split() for line in listed.splitlines()]
    assert "MP-2020" in listed and str(library) in listed
    assert CliRunner().invoke(app, ["tables", "--name", "x"]).exit_code == 2


@pytest.mark.skipif(sys.platform != "linux", reason="the other platforms have places of their own")
def test_the_librarys_usual_place(monkeypatch, tmp_path):
    monkeypatch.delenv("VALUATION_LIBRARY")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert valuation.library_folder() == tmp_path / "pension-valuation" / "library"


PLAN = """name = "Town"
valuation_date = {year}-06-30
census = "census.csv"
economy = {{ investment_return = 0.07, inflation = 0.025 }}
assets.market_value = 100_000
market = {{ treasury = 0.045, tips = 0.02 }}
[groups.general]
mortality = {{ table = "PubG-2010", improvement = "MP-2021" }}
salary_increase = 0.03
retirement = 1
[tiers.main]
multiplier = 0.02
final_average_years = 3
vesting_years = 5
normal_retirement = [{{ age = 62 }}]
"""


def test_results_record_the_hash_and_next_year_finds_the_same_file(tmp_path, library):
    first = scale(tmp_path / "first.xlsx")
    valuation.add_tables(first)
    (tmp_path / "census.csv").write_text("id,status,sex,birth_date,benefit\n1,retired,M,1955-06-30,12000\n")
    (tmp_path / "2024.toml").write_text(PLAN.format(year=2024))
    (tmp_path / "2025.toml").write_text('prior = "out/next_year.toml"\n' + PLAN.format(year=2025))
    valuation.run(tmp_path / "2024.toml", out=tmp_path / "out", write=["json"])
    digest = hashlib.sha256(first.read_bytes()).hexdigest()
    for file in ("results.json", "next_year.toml"):
        text = (tmp_path / "out" / file).read_text()
        assert digest in text and '"library:tables/MP-2021/rates.xlsx"' in text and str(library) not in text

    valuation.add_tables(scale(tmp_path / "second.xlsx", falls=0.02), replace=True)
    plan = valuation.load_plan(tmp_path / "2025.toml")
    now, then = (each.groups["general"].mortality for each in (plan, plan.prior.plan))
    assert now.rates("retiree", M, 70, 2020) / then.rates("retiree", M, 70, 2020) == pytest.approx(
        (98 / 99) ** 4
    )
    shutil.rmtree(library / "replaced")
    with pytest.raises(InputError, match=r"tables/MP-2021/rates.xlsx.*valuation tables --add"):
        valuation.load_plan(tmp_path / "2025.toml")


def test_the_soas_own_workbooks(tmp_path, reference_data):
    folder = reference_data / "data" / "mortality"
    workbook = folder / "pub-2010-headcount-mort-rates.xlsx"
    for file in (workbook, folder / "mortality-improvement-scale-mp-2018-rates.xlsx"):
        added = valuation.add_tables(file)
        assert (added.file, added.warnings, "with the same rates" in str(added)) == (None, (), True)

    # Under later names, the same workbook stands in for one that is not to hand.
    book = openpyxl.load_workbook(workbook, data_only=True)
    for sheet in book:
        sheet.title = sheet.title.replace("2010", "2016")
    book.save(tmp_path / "relabeled.xlsx")
    added = valuation.add_tables(tmp_path / "relabeled.xlsx")
    assert (len(added.names), added.file.parent.name) == (9, "Pub.H-2016")
    for name in added.names:
        ours, bundled = load(table=name), load(table=name.replace("2016", "2010"))
        for role in ROLES:
            at = (role, [[F], [M]], np.arange(121), 2020)
            assert ours.rates(*at) == pytest.approx(bundled.rates(*at), abs=1e-12)

    added = valuation.add_tables(folder / "mp2021_long.csv")
    assert (added.names, added.warnings) == (("MP-2021",), ())
