"""One list of warnings: from every command, in every document, accepted or refused."""

import json
import runpy
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

import valuation
from tests.faults.plans import BASE, codes, copy_of_base, value_with
from valuation.cli.main import app
from valuation.inputs.loaders import Loaders
from valuation.model.warnings.accepted import codes_by_name, codes_by_subject
from valuation.model.warnings.keys_with_no_effect import NO_EFFECT

ROOT = Path(__file__).parents[2]
SLIP, REASON = "tiers.main.final_average_years=36", "The act says 36 years."
ACCEPT = f"accepted.unusual_average_pay={REASON}"


def command(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


def front_of(document):
    (chapter,) = (each for each in document.chapters[:3] if each.key == "warnings")
    return repr([block for block in chapter.blocks if getattr(block, "only", None) != "workbook"])


@pytest.fixture
def doubtful(tmp_path):
    """A plan with a warning from the census, a key, an idle key and the results."""
    folder = copy_of_base(tmp_path / "plan")
    census, plan = folder / "census.csv", folder / "plan.toml"
    census.write_text(
        census.read_text().replace(
            "0002,active,M,1998-09-20,1.75,49400", "Z77,active,M,1998-09-20,1.75,494000"
        )
    )
    text = (
        plan.read_text()
        .replace("9_000_000", "9_000")
        .replace("drop_entry", "married_share = 0.8\ndrop_entry")
    )
    plan.write_text(text.replace("final_average_years = 3", "final_average_years = 36"))
    return plan


def test_run_and_check_show_the_same(doubtful, tmp_path):
    result, checked = valuation.run(doubtful, out=tmp_path, write="json,xlsx"), valuation.check(doubtful)
    assert codes(result) == {
        "census_amount",
        "unusual_average_pay",
        "key_without_effect",
        "assets_out_of_scale",
    }
    assert (
        json.loads((tmp_path / "results.json").read_text())["warnings"]
        == result.warnings
        == checked.plan_warnings
    )
    assert checked.warnings == {"Pay far above the median": 1}
    assert "0 errors and 4 warnings" in repr(checked)
    book = openpyxl.load_workbook(tmp_path / "valuation.xlsx", read_only=True)
    assert "Warnings" in book.sheetnames[:4]
    cells = [cell for line in book["Warnings"].iter_rows(values_only=True) for cell in line]
    for each in result.warnings:
        assert each["message"] in cells
        assert repr(result).count(each["message"]) == repr(checked).count(each["message"]) == 1


def test_the_report_names_no_member_and_no_folder(doubtful):
    result = valuation.value(valuation.load_plan(doubtful, overrides={"report.leave_out": ["summary"]}))
    front = front_of(result._document())
    assert (
        "Z77" in repr(result)
        and "Pay far above the median: 1 record" in front
        and "final_average_years" in front
    )
    assert not any(private in front for private in ("Z77", "494,000", doubtful.parents[1].name))


def test_a_census_readers_words_are_kept_from_the_report(monkeypatch):
    load = Loaders._load

    def warning(self, kind, entry):
        if kind == "census":
            NO_EFFECT.warn(BASE / "census.csv", "row 3", "Member Z77 has died.")
        return load(self, kind, entry)

    monkeypatch.setattr(Loaders, "_load", warning)
    result = valuation.value(BASE)
    assert "Z77" in repr(result) and "Z77" not in front_of(result._document())


def test_an_accepted_warning_leaves_the_list_and_shows_its_reason():
    result = value_with(BASE, SLIP, ACCEPT)
    (accepted,) = result.as_json()["accepted"]
    assert result.warnings == [] and accepted["reason"] == REASON and len(accepted["messages"]) == 1
    assert REASON in repr(result) and REASON in front_of(result._document())
    assert valuation.value(result.plan, strict=True).totals == result.totals


def test_an_acceptance_that_nothing_needs_is_said():
    result = value_with(BASE, ACCEPT)
    assert result.warnings == []
    for said in (repr(result), repr(valuation.check(result.plan)), front_of(result._document())):
        assert "accepted.unusual_average_pay is not needed" in said


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("accepted.unusual_colas=Yes", 'Did you mean "unusual_cola"?'),
        ('accepted.unusual_cola=" "', "No reason is given"),
        ("accepted.unusual_cola=true", "text in quotes"),
    ],
)
def test_a_wrong_acceptance_is_refused(setting, said):
    with pytest.raises(valuation.InputError, match=said):
        value_with(BASE, setting)


@pytest.mark.parametrize(
    "words",
    [
        ["run", BASE],
        ["check", BASE],
        ["compare", BASE, "--variant=Richer: tiers.main.multiplier=0.025"],
        ["forecast", BASE, "--set=forecast.years=5"],
        ["study", "metro", "--set=tiers.legacy.final_average_years=36"],
    ],
    ids=lambda words: words[0],
)
def test_strict_refuses_and_writes_nothing(words, tmp_path):
    words = [*words, *([] if "metro" in words else [f"--set={SLIP}"]), "--out", tmp_path / "out"]
    words += [] if "check" in words else ["--write=json"]
    refused = command(*words, "--strict")
    assert refused.exit_code == 2 and "add unusual_average_pay" in refused.stderr
    assert not (tmp_path / "out").exists()
    warned = command(*words)
    assert warned.exit_code == 0 and "[unusual_average_pay]" in warned.stdout
    assert all("unusual_average_pay" in file.read_text() for file in tmp_path.glob("out/*.json"))
    if "metro" not in words:
        assert command(*words, "--strict", f"--set={ACCEPT}").exit_code == 0


def test_a_comparison_keeps_its_own_cautions_and_says_a_shared_warning_once():
    variants = {"Richer": {"tiers.main.multiplier": 0.025}}
    result = valuation.compare(BASE, variants=variants, overrides={"tiers.main.final_average_years": 36})
    assert result.warnings == ()
    assert [each["plan"] for each in result.plan_warnings] == list(result.plans.index)
    assert (
        repr(result).count("unusual_average_pay")
        == front_of(result._document()).count("unusual_average_pay")
        == 1
    )


def test_a_file_of_ratios_is_reviewed():
    overrides = {"economy.inflation": 0.25, "forecast.paths": 10}
    assert codes(valuation.forecast_plan("biggs_1", overrides=overrides)) == {"unusual_economy"}
    accepted = overrides | {"accepted.unusual_economy": "A stress test."}
    assert valuation.forecast_plan("biggs_1", overrides=accepted, strict=True).warnings == []


@pytest.fixture
def loaders_warn(monkeypatch):
    """Each mortality and market loader raises a warning that names no file, with its plan's year."""
    load = Loaders._load

    def warning(self, kind, entry):
        if kind in ("mortality", "market"):
            NO_EFFECT.warn("", "part", f"Raised in {self.source.valuation_date.year}.")
        return load(self, kind, entry)

    monkeypatch.setattr(Loaders, "_load", warning)


def test_a_loaders_warning_gets_its_file_and_key_and_last_years_stay_there(loaders_warn):
    said = [each["message"].rpartition("metro")[2][1:] for each in valuation.value("metro").warnings]
    keys = ("groups.general.mortality", "groups.safety.mortality", "market")
    assert said == [f"plan.toml, {key}.part: Raised in 2025. {NO_EFFECT.cure}" for key in keys]


def test_convert_shows_accepts_and_refuses_the_warnings_of_what_it_reads(loaders_warn, tmp_path):
    (warning,) = valuation.convert("midwest").plan_warnings
    assert "plan.toml, market.part" in warning["message"]
    assert command("convert", "midwest", "--strict", "--out", tmp_path / "out").exit_code == 2
    assert not (tmp_path / "out").exists()
    plan = tmp_path / "plan.toml"
    plan.write_text(
        (ROOT / "sample_plans/midwest/plan.toml").read_text() + '[accepted]\nkey_without_effect = "So."'
    )
    assert valuation.convert(plan, strict=True).plan_warnings == []


def test_a_market_date_is_doubtful_only_if_it_does_nothing():
    assert codes(value_with(BASE, "market={ treasury = 0.045, tips = 0.02, date = 2025-06-30 }")) == {
        "key_without_effect"
    }
    assert value_with(BASE, "market={ date = 2024-06-30 }").warnings == []


def test_no_two_codes_share_a_name():
    assert len({code for codes in codes_by_subject().values() for code in codes}) == len(codes_by_name())


def test_the_manual_lists_todays_codes():
    script = runpy.run_path(str(ROOT / "scripts" / "write_warnings.py"))
    assert script["FILE"].read_text("utf-8") == script["page"](), "Run python scripts/write_warnings.py."
