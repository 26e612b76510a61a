"""What a user does, in a real browser."""

import json
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

from pypdf import PdfReader

EXPORT = """\
Riverside payroll export, run 07/03/2025

Emp No,Employee Name,Emp Stat,Gndr,Birth Dt,Yrs Svc,Base Pay,Mo Pension
101,<img src=x onerror=alert(1)>,A,F,03/14/1988,9.5,"$2,100.00",
102,Second,A,M,11/22/1975,21,"$2,900.00",
103,Third,LOA,F,07/23/1981,12,"$2,500.00",
104,Fourth,A,M,02/30/1969,26,"$3,200.00",
105,Fifth,R,F,06/15/1954,28,,"$2,750.00"
106,Sixth,X9,M,10/13/1958,30,,"$3,400.00"
"""


def settled(page):
    page.wait_for_selector("[data-state]:not([data-state=working])", state="attached")
    assert page.get_attribute("[data-job]", "data-state") == "finished", page.inner_text("main")


def assert_accessible(page):
    from axe_playwright_python.sync_playwright import Axe

    found = Axe().run(page).response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []


def step(page, name):
    page.get_by_role("navigation", name="Steps").get_by_role("link", name=name).click()
    page.wait_for_url(f"**/{name.lower().replace(' ', '-')}?*")
    settled(page)


def command_line(folder, line):
    subprocess.run([sys.executable, "-m", *shlex.split(line)], cwd=folder, check=True, capture_output=True)


def test_from_an_untidy_export_to_a_pdf(page, served):
    from playwright.sync_api import expect

    assert "token" not in page.url
    assert_accessible(page)
    page.set_input_files(
        "#census", {"name": "Pay export.csv", "mimeType": "text/csv", "buffer": EXPORT.encode()}
    )
    page.get_by_label("Name of the plan").fill("Riverside <b>Police</b>")
    page.get_by_label("Valuation date").fill("6/30/2025")
    page.get_by_label("Market value of assets").fill("$1,500,000")
    page.keyboard.press("Enter")

    expect(page.get_by_label("Read Birth Dt as")).to_have_value("birth_date")
    expect(page.get_by_label("Unit of Mo Pension")).to_have_value("Monthly")
    expect(page.get_by_label("Meaning of Emp Stat X9")).to_have_value("")
    assert "<img src=x" in page.inner_text("main") and not page.query_selector("main img")
    assert_accessible(page)
    page.get_by_label("Meaning of Emp Stat X9").select_option("retired")
    expect(page.get_by_role("row", name="Retired")).to_contain_text(["36,900"])  # (2,750 + 3,400) / 2 × 12
    page.get_by_label("Unit of Base Pay").select_option("Every two weeks")
    expect(page.locator(".exhibit")).to_contain_text("69,550")  # 10,700 / 4 × 26

    step(page, "Review")
    assert_accessible(page)
    page.get_by_role("link", name="Show row 7").click()
    expect(page.locator("tr[aria-current]")).to_contain_text("02/30/1969")
    assert_accessible(page)
    page.go_back()
    page.get_by_label("Answer for row 7").fill("02/28/1969")
    page.keyboard.press("Enter")
    expect(page.locator(".all-clear")).to_contain_text("6 records can be valued")

    step(page, "Plan")
    page.get_by_role("link", name="Standard", exact=True).click()
    pension = page.get_by_role("textbox", name="Pension", exact=True)
    pension.fill("= 2.5% * servce * 60000")
    expect(page.locator("[data-key='tiers.standard.pension'] .fault")).to_contain_text(
        'Did you mean "service"'
    )
    assert_accessible(page)
    pension.fill("= 2.5% * service * 60000")
    expect(page.get_by_role("row", name="65 ").first).to_contain_text("45,000")  # with 30 years
    file = served.folder / "riverside-b-police-b" / "plan.toml"
    assert "60000" not in file.read_text()
    with page.expect_navigation():
        pension.press("Enter")
    tier = tomllib.loads(file.read_text())["tiers"]["standard"]
    assert tier["pension"] == "= 2.5% * service * 60000" and "multiplier" not in tier

    step(page, "Results")
    assert "still made up" in page.inner_text(".notice")
    assert_accessible(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the board’s report").click()
    text = " ".join(" ".join(each.extract_text() for each in PdfReader(download.value.path()).pages).split())
    assert "Riverside <b>Police</b>" in text
    assert " ".join(page.locator(".key-figures .large").first.inner_text().split()) in text
    assert (file.parent / "Pay_export.csv").read_text() == EXPORT

    page.get_by_role("link", name="Downloads").click()
    assert_accessible(page)
    page.get_by_role("link", name="One member’s working").click()
    page.get_by_role("link", name="101").click()
    expect(page.locator(".report")).to_contain_text("54,600")  # 2,100 × 26
    assert_accessible(page)


def test_a_what_if_equals_the_command_line(page, served, tmp_path):
    from playwright.sync_api import expect

    page.goto(f"{served.base}/what-if?plan=sample:metro")
    page.get_by_label("Slider for Assumed return").focus()
    for _ in range(10):
        page.keyboard.press("ArrowLeft")
    page.get_by_label("Next year’s market return", exact=True).fill("-15")
    page.get_by_text("Tier: Legacy").click()
    page.get_by_label("COLA, Tier: Legacy", exact=True).fill("1")
    settled(page)
    assert_accessible(page)

    settings = "--set economy.investment_return=0.065 --set tiers.legacy.cola.rate=0.01"
    command_line(tmp_path, f"valuation run metro {settings} --write json --out .")
    results = json.loads((tmp_path / "results.json").read_text())
    funding = results["funding"]
    assert page.locator(".tiles .large").all_inner_texts() == [
        f"${funding['determined_contribution'] / 1e6:.1f} million",
        f"{funding['funded_ratio']:.1%}",
        f"{results['totals']['north_ratio']:.1%}",
    ]
    assert f"{funding['aal'] / 1e3:,.0f}" in page.get_by_role("row", name="Accrued liability").inner_text()

    command_line(tmp_path, f"{page.inner_text('[data-region=command] code')} --write json --out .")
    (change,) = json.loads((tmp_path / "comparison.json").read_text())["amendments"]
    before, after = (change["fiscal_note"][side][9] for side in ("before", "after"))
    shown = page.locator("[data-region=years] tbody tr").nth(3).locator("td").all_inner_texts()
    assert shown == [
        "2035",
        *(f"{side['employer_contributions']:,.0f}" for side in (before, after)),
        *(f"{side[key]:.1%}" for key in ("funded_ratio", "north_ratio") for side in (before, after)),
    ]

    page.get_by_label("Name of the scenario").fill("Hard times")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.get_by_label("Next year’s market return", exact=True)).to_have_value("-15")
    with page.expect_download() as download:
        page.get_by_label("Export as JSON").click()
    (exported,) = json.loads(Path(download.value.path()).read_text())["amendments"]
    assert exported == change | {"name": "Hard times"}
    assert not list(served.folder.glob("output/samples/metro/*.*"))


def test_two_tabs_on_one_plan(page, served):
    from playwright.sync_api import expect

    plan = served.new_plan("two-tabs")
    file, other = served.folder / plan, page.context.new_page()
    original = file.read_text()
    for tab in (page, other):
        tab.goto(f"{served.base}/plan?plan={plan}")
    for tab, label, text, outcome in (
        (page, "Investment return", "6.5%", "Saved"),
        (other, "Inflation", "3%", "Not saved"),
    ):
        tab.get_by_label(label, exact=True).fill(text)
        tab.keyboard.press("Tab")
        expect(tab.locator("#saved")).to_have_text(outcome)
    expect(other.get_by_role("alert")).to_contain_text("changed in another tab")
    assert file.read_text() == original.replace("investment_return = 0.07", "investment_return = 0.065")

    with page.expect_navigation():
        page.get_by_role("button", name="Undo").click()
    assert file.read_text() == original
    page.get_by_role("link", name="The file as text").click()
    assert_accessible(page)
