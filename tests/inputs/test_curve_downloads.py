"""Downloads, against a stand-in for the publishers' sites on loopback. No test reaches the real ones."""

import hashlib
import json
import socket
import threading
from contextlib import suppress
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from math import exp

import pytest
from typer.testing import CliRunner

import valuation
from tests.workbench.served import Served
from valuation import InputError
from valuation.cli.main import app
from valuation.inputs.curves import download, fetch

FED = {"treasury": "/fed/feds200628.csv", "tips": "/fed/feds200805.csv"}
SERIES = {"treasury": "daily_treasury_yield_curve", "tips": "daily_treasury_real_yield_curve"}
DAYS = ("2019-06-27", "2019-06-28", "2019-07-01", "2019-07-02", "2019-07-03", "2019-07-05")
ERROR_PAGE = "<!DOCTYPE html>\n<html><body><h1>Access denied</h1></body></html>"


def fitted(kind, level, days=DAYS):
    """Flat curves, a basis point higher each day, so that the day can be told from the rate."""
    column = "SVENY" if kind == "treasury" else "TIPSY"
    rows = [
        f"{day},{level + n / 100},0,0,0,NA,{level + n / 100},{level + n / 100},1,2"
        for n, day in enumerate(days)
    ]
    header = f"Date,BETA0,BETA1,BETA2,BETA3,OTHER,{column}02,{column}30,TAU1,TAU2"
    return "\n".join(['"A note, of some length"', "", "Series,Convention", "", header, *rows, ""])


def par_address(kind, year):
    query = f"type={SERIES[kind]}&field_tdr_date_value={year}&page&_format=csv"
    return f"/ust/daily-treasury-rates.csv/{year}/all?{query}"


def par(kind, *days):
    header = '"1.5 Month","6 Mo","5 Yr","10 Yr","30 Yr"' if kind == "treasury" else '"5 YR","10 YR","30 YR"'
    rates = ",3.00,3.00,3.00,3.00" if kind == "treasury" else "1.00,1.00,1.00"
    return f"\ufeffDate,{header}\r\n" + "".join(f"{day},{rates}\r\n" for day in days)


def feed(cells):
    figures = "".join(f"<d:{tag}>{rate}</d:{tag}>" for tag, rate in cells.items())
    return (
        '<feed xmlns="http://www.w3.org/2005/Atom" xmlns:d="urn:d" xmlns:m="urn:m"><entry><content><m:properties>'
        f"<d:NEW_DATE>2019-06-28T00:00:00</d:NEW_DATE>{figures}</m:properties></content></entry></feed>"
    )


class Site(BaseHTTPRequestHandler):
    """A page is text, a status, a function of the handler, or a list of those to give in turn."""

    def do_GET(self):
        self.server.asked.append((self.path, self.headers["User-Agent"]))
        page = self.server.pages.get(self.path, 404)
        page = page.pop(0) if isinstance(page, list) else page
        with suppress(OSError):
            if callable(page):
                page(self)
            elif isinstance(page, int):
                self.send_error(page)
            else:
                self.send(page)

    def send(self, page, missing=0):
        content = page if isinstance(page, bytes) else page.encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(content) + missing))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def site(monkeypatch, tmp_path):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Site)
    server.asked, server.over = [], threading.Event()
    server.pages = {FED["treasury"]: fitted("treasury", 3), FED["tips"]: fitted("tips", 1)}
    server.pages |= {par_address(kind, 2019): par(kind, "07/01/2019", "06/28/2019") for kind in SERIES}
    address = f"http://127.0.0.1:{server.server_port}"
    monkeypatch.setenv("VALUATION_FEDERAL_RESERVE_URL", f"{address}/fed")
    monkeypatch.setenv("VALUATION_TREASURY_URL", f"{address}/ust/")
    monkeypatch.setenv("VALUATION_LIBRARY", str(tmp_path / "library"))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(fetch, "PAUSES", (0, 0))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.over.set()
    server.shutdown()
    server.server_close()


def ten_years(day, **keys):
    return valuation.load_curves(day, **keys).rates.set_index("maturity").treasury_zero[10]


def test_a_download_is_found_by_its_date_and_nothing_else_asks_the_site(site):
    with pytest.raises(InputError, match="Run `valuation curves --download 2019-06-30`"):
        valuation.load_curves("2019-06-30")
    assert site.asked == []
    got = valuation.download_curves("2019-06-30")
    assert (got.date, got.is_new, got.warnings) == (date(2019, 6, 28), True, ())
    for day in ("2019-06-28", "2019-06-30", "2019-07-01"):
        curves = valuation.load_curves(day)
        assert curves.rates.loc[9, ["treasury_zero", "tips_zero"]].tolist() == pytest.approx(
            [exp(0.0301) - 1, exp(0.0101) - 1]
        )
        assert curves.warnings == ()
    assert f"fitted Treasury curve of 2019-06-28, downloaded on {date.today()}" in str(curves)
    assert site.asked == [(FED[kind], f"pension-valuation/{valuation.__version__}") for kind in FED]


def test_an_earlier_days_download_serves_with_a_warning_unless_the_market_was_shut():
    valuation.download_curves("2019-07-03")
    (warning,) = valuation.load_curves("2019-07-04").warnings
    assert (warning.code, "--download 2019-07-04" in warning.message) == ("curve_date", True)
    assert not valuation.download_curves("2019-07-04").is_new
    assert valuation.load_curves("2019-07-04").warnings == ()


def test_the_treasurys_par_yields_are_used_alone_or_when_chosen():
    with pytest.raises(InputError, match="--download 2019-06-30 --source treasury"):
        ten_years("2019-06-30", source="treasury")
    valuation.download_curves("2019-06-30", source="treasury")
    assert ten_years("2019-06-30") == pytest.approx(1.015**2 - 1)
    valuation.download_curves("2019-06-30", source="federal-reserve")
    assert ten_years("2019-06-30") == pytest.approx(exp(0.0301) - 1)
    assert ten_years("2019-06-30", source="treasury") == pytest.approx(1.015**2 - 1)
    assert 'source = "treasury"' in str(valuation.download_curves("2019-06-30", source="treasury"))


def test_a_bundled_day_stays_the_bundled_one_and_a_later_day_outranks_it(site):
    before, days = ten_years("2025-06-30"), ("2025-06-30", "2025-07-01")
    site.pages = {FED["treasury"]: fitted("treasury", 3, days), FED["tips"]: fitted("tips", 1, days)}
    assert "go on using those" in str(valuation.download_curves(days[0]))
    assert ten_years(days[0]) == ten_years(days[1]) == before
    valuation.download_curves(days[1])
    assert ten_years(days[1]) == pytest.approx(exp(0.0301) - 1)


def test_an_empty_new_year_falls_back_on_december_and_void_rows_are_holidays(site):
    for kind in SERIES:
        site.pages[par_address(kind, 2020)] = ""
        site.pages[par_address(kind, 2019)] = par(kind, "12/31/2019")
    assert valuation.download_curves("2020-01-01", source="treasury").date == date(2019, 12, 31)
    with pytest.raises(InputError, match="no curves for 2020-06-30 from the Treasury"):
        valuation.download_curves("2020-06-30", source="treasury")
    site.pages[par_address("treasury", 2019)] = (
        par("treasury", "07/05/2019", "07/03/2019") + "07/04/2019,,0,0,0,0"
    )
    site.pages[par_address("tips", 2019)] = par("tips", "07/05/2019", "07/04/2019", "07/03/2019")
    assert valuation.download_curves("2019-07-04", source="treasury").date == date(2019, 7, 3)


@pytest.mark.parametrize(
    ("source", "wanted"), [("federal_reserve", "2019-07-08"), ("treasury", "2019-07-02")]
)
def test_a_day_that_is_not_yet_published_does_not_pass_for_a_holiday(monkeypatch, source, wanted):
    class Then(date):
        @classmethod
        def today(cls):
            return date(2019, 7, 8)

    monkeypatch.setattr(download, "date", Then)
    with pytest.raises(InputError, match=r"its last before that are of 2019-07-0[15]\. It publishes"):
        valuation.download_curves(wanted, source=source)


def test_before_tips_there_is_a_nominal_curve_alone(site):
    site.pages[FED["treasury"]] = fitted("treasury", 6, ["1995-06-30"])
    got = valuation.download_curves("1995-06-30")
    assert (got.curves, len(site.asked), "give tips" in str(got)) == (None, 1, True)
    assert ten_years("1995-06-30", tips=0.03) == pytest.approx(exp(0.06) - 1)
    with pytest.raises(InputError, match="No TIPS curve was published"):
        ten_years("1995-06-30")


def test_the_xml_feed_stands_in_for_the_csv_file_and_gives_the_same_files(site):
    first = valuation.download_curves("2019-06-30", source="treasury")
    nominal = {"BC_30YEARDISPLAY": "0.00"} | dict.fromkeys(
        ("BC_6MONTH", "BC_30YEAR", "BC_5YEAR", "BC_10YEAR"), 3
    )
    real = dict.fromkeys(("TC_5YEAR", "TC_10YEAR", "TC_30YEAR"), "1.0")
    site.pages = {par_address("treasury", 2019): ERROR_PAGE}
    for kind, cells in (("treasury", nominal), ("tips", real)):
        site.pages[f"/ust/pages/xml?data={SERIES[kind]}&field_tdr_date_value=2019"] = feed(cells)
    again = valuation.download_curves("2019-06-30", source="treasury")
    assert (again.is_new, again.files) == (False, first.files)


def silent(handler):
    handler.server.over.wait(30)


def trickling(handler):
    handler.send("", missing=10**6)
    while not handler.server.over.wait(0.005):
        handler.wfile.write(b"x")


@pytest.mark.parametrize(
    ("page", "words", "tries"),
    [
        (silent, "did not come in time.*--timeout", 3),
        (trickling, "did not come in time", 3),
        (503, r"status 503 \(3 tries\)", 3),
        (429, "status 429", 3),
        (403, "status 403.*VALUATION_FEDERAL_RESERVE_URL", 1),
        (ERROR_PAGE, "a web page in place of the rates", 1),
        ("", "sent nothing", 1),
        (bytes(range(256)), "something else", 1),
        (lambda handler: handler.send(fitted("tips", 1), missing=9), "broke off", 3),
        (lambda handler: None, "broke off", 3),
        (fitted("tips", 1)[:-9], "cut short", 1),
        (fitted("tips", 1).replace("1.01", "error"), "text where a date or a rate", 1),
        (fitted("tips", 100), "TIPS curve of 2019-06-28 cannot be used.*no market has had", 1),
        (fitted("tips", 1, DAYS[:1]), "its last before that are of 2019-06-27", 1),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_failed_download_says_why_and_keeps_nothing(site, tmp_path, page, words, tries):
    site.pages[FED["tips"]] = page
    if page in (silent, trickling):
        site.pages[FED["treasury"]] = page
    with pytest.raises(InputError, match=words) as refusal:
        valuation.download_curves("2019-06-30", timeout=0.1 if page in (silent, trickling) else 30)
    assert "--download 2019-06-" in str(refusal.value) and "--source treasury" in str(refusal.value)
    if page not in (silent, trickling):
        assert len(site.asked) == 1 + tries
    else:
        assert f"({tries} tries)" in str(refusal.value)
    assert not (tmp_path / "library").exists()


def test_a_busy_site_is_asked_again(site):
    site.pages[FED["tips"]] = [503, 429, fitted("tips", 1)]
    assert valuation.download_curves("2019-06-30").is_new


def test_an_endless_reply_and_a_closed_port(monkeypatch):
    monkeypatch.setattr(fetch, "LARGEST_REPLY", 100)
    with pytest.raises(InputError, match="the reply is over"):
        valuation.download_curves("2019-06-30")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("VALUATION_FEDERAL_RESERVE_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(InputError, match=r"connection failed|in time"):
            valuation.download_curves("2019-06-30", timeout=3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--download", str(date.today() + timedelta(2))], "in the future"),
        (["--download", "1989-06-30", "--source", "treasury"], "start on 1990-01-02"),
        (["--download", "June"], "date"),
        (["--download", "2019-06-30", "--source", "fred"], "federal_reserve"),
        (["--download", "2019-06-30", "--timeout", "0"], "not a time to wait"),
        (["--download", "2019-06-30", "--treasury", "0.04"], "takes one date"),
        (["2019-06-30", "--replace"], "Add --download"),
    ],
)
def test_what_cannot_be_downloaded_is_refused_without_asking(site, arguments, words):
    result = CliRunner().invoke(app, ["curves", *arguments])
    assert (result.exit_code, words in result.output, site.asked) == (2, True, [])


def test_an_address_must_be_a_web_address(monkeypatch, tmp_path):
    monkeypatch.setenv("VALUATION_FEDERAL_RESERVE_URL", tmp_path.as_uri())
    with pytest.raises(InputError, match=r"VALUATION_FEDERAL_RESERVE_URL.*not a web address"):
        valuation.download_curves("2019-06-30")


def test_revised_rates_replace_the_first_only_when_asked_and_those_are_kept(site, tmp_path):
    first = valuation.download_curves("2019-06-30").files[0].read_bytes()
    site.pages[FED["treasury"]] = fitted("treasury", 3.1)
    with pytest.raises(InputError, match=r"have been revised.*--replace"):
        valuation.download_curves("2019-06-30")
    assert ten_years("2019-06-30") == pytest.approx(exp(0.0301) - 1)
    assert "were moved to" in str(valuation.download_curves("2019-06-30", replace=True))
    assert ten_years("2019-06-30") == pytest.approx(exp(0.0311) - 1)
    assert [file.read_bytes() for file in tmp_path.glob("library/replaced/*/curves/*/treasury.csv")] == [
        first
    ]


@pytest.mark.parametrize(
    ("file", "words"), [("tips.csv", "has been changed"), ("about.json", "library has none")]
)
def test_a_damaged_entry_is_not_used_and_a_download_mends_it(file, words):
    (valuation.download_curves("2019-06-30").files[0].parent / file).write_text("{")
    with pytest.raises(InputError, match=f"{words}.*valuation curves --download"):
        ten_years("2019-06-30")
    assert valuation.download_curves("2019-06-30").is_new
    assert ten_years("2019-06-30") == pytest.approx(exp(0.0301) - 1)


def test_a_library_that_cannot_be_written_to_is_named(tmp_path):
    (tmp_path / "library").write_text("a file")
    with pytest.raises(InputError, match=r"cannot be written to.*VALUATION_LIBRARY"):
        valuation.download_curves("2019-06-30")


def test_the_publishers_own_files(site, reference_data):
    folder = reference_data / "data" / "curves"
    site.pages = {page: (folder / page.removeprefix("/fed/")).read_bytes() for page in FED.values()}
    for day in ("2005-06-30", "2008-03-31", "2024-06-30"):
        got = valuation.download_curves(day)
        assert got.curves.rates.to_numpy() == pytest.approx(
            valuation.load_curves(day).rates.to_numpy(), abs=1e-12
        )
        assert got.warnings == ()
    for kind, word in (("treasury", "nominal"), ("tips", "real")):
        page = f"/ust/pages/xml?data={SERIES[kind]}&field_tdr_date_value=2026"
        site.pages[page] = (folder / f"treasury_par_{word}_feed_sample.xml").read_bytes()
    got = valuation.download_curves("2026-06-30", source="treasury")
    assert (
        got.files[1].read_text() == "Date,5 Yr,7 Yr,10 Yr,20 Yr,30 Yr\n2026-06-30,1.93,2.06,2.2,2.54,2.73\n"
    )
    assert got.files[0].read_text().startswith("Date,1 Mo,1.5 Mo,2 Mo,3 Mo,4 Mo,6 Mo,1 Yr,")


def test_a_run_names_the_command_then_uses_the_download_and_records_it(tmp_path):
    run = [
        "run",
        "midwest",
        "--set",
        "market.date=2019-06-30",
        "--write",
        "json",
        "--out",
        str(tmp_path / "out"),
    ]
    refused = CliRunner().invoke(app, run)
    assert (refused.exit_code, "valuation curves --download 2019-06-30" in refused.output) == (2, True)
    assert CliRunner().invoke(app, ["curves", "--download", "2019-06-30"]).exit_code == 0
    assert CliRunner().invoke(app, run).exit_code == 0
    hashes = json.loads((tmp_path / "out" / "results.json").read_text())["run"]["hashes"]
    for kind in FED:
        name = f"curves/2019-06-28-federal_reserve/{kind}.csv"
        assert (
            hashes[f"library:{name}"]
            == hashlib.sha256((tmp_path / "library" / name).read_bytes()).hexdigest()
        )


def test_the_workbench_fetches_only_at_its_button(site, tmp_path):
    with Served(tmp_path / "plans") as served:
        plan = served.new_plan("own")
        served.edit(plan, ["valuation_date"], "2019-06-30")
        assert 'data-task="curves"' in served.work("trial", plan=plan)["trial"] and site.asked == []
        assert served.work("curves", plan=plan)["done"] == "finished"
        assert "curves --download" not in served.work("trial", plan=plan)["trial"]
    assert ten_years("2019-06-30") == pytest.approx(exp(0.0301) - 1)  # June 28 is the second day.
