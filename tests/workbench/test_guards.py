"""The workbench holds personal data: who may ask it, and which files it may touch."""

import subprocess
import sys

import pytest

import valuation
from tests.workbench.served import words
from valuation.workbench.access import Access
from valuation.workbench.app import create_app
from valuation.workbench.folder import LARGEST_UPLOAD
from valuation.workbench.server import _listening

SECRET = "not-for-the-workbench"


@pytest.fixture(scope="module")
def outside(served):
    """A valued plan, and a few other files, beside the served folder."""
    folder = served.folder.parent / "outside"
    valuation.init_plan(folder)
    valuation.run(folder, out=folder / "output", write="json")
    for name in ("secret.csv", "secret.toml", "report.css", "logo.svg"):
        (folder / name).write_text(f"id,{SECRET}\n1,{SECRET}\n")
    return folder


def link(path, to):
    try:
        path.symlink_to(to)
    except OSError:
        pytest.skip("needs the right to make links")


def test_it_listens_on_loopback_alone():
    with _listening(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_port_in_use_is_refused_in_words(served):
    with pytest.raises(valuation.InputError, match=f"Port {served.port} cannot be used"):
        _listening(served.port)


def test_without_the_token_nothing_is_answered(served):
    rules = list(create_app(Access(1), None).url_map.iter_rules())
    assert len(rules) > 15
    fillers = {"filename": "workbench.js", "name": "results", "number": 0, "id": "1"}
    for rule in rules:
        path = rule.build({name: fillers[name] for name in rule.arguments})[1]
        method = "POST" if "POST" in rule.methods else "GET"
        for query, cookie in (
            ("", None),
            ("&token=wrong", None),
            ("&token=%C3%A9", f"valuation-{served.port}="),
        ):
            headers = {"Cookie": cookie, "X-Workbench": "1"}
            reply = served.ask(method, f"{path}?plan=sample:metro{query}", headers=headers, signed_in=False)
            assert (path, reply.status) == (path, 401) and "Set-Cookie" not in reply.headers


def test_the_printed_address_signs_in(served):
    reply = served.ask("GET", f"/?token={served.token}", signed_in=False)
    assert reply.status == 200 and "City of Metro" in reply.text
    assert "HttpOnly" in reply.headers["Set-Cookie"] and "SameSite=Strict" in reply.headers["Set-Cookie"]
    assert reply.headers["Cache-Control"] == "no-store"


def test_the_address_given_to_a_browser_works_once():
    access = Access(80)
    app, address = create_app(access, None), f"/static/icon.svg?token={access.ticket()}"
    assert [app.test_client().get(address).status_code for _ in range(2)] == [200, 401]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.invalid"},
        {"Host": "127.0.0.1.elsewhere.invalid:{port}"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused(served, headers):
    headers = {name: value.format(port=served.port) for name, value in headers.items()}
    assert served.ask("GET", "/", headers=headers).status == 403
    assert served.ask("POST", "/copy", headers=headers).status == 403


def test_a_plain_form_changes_nothing(served):
    assert served.ask("POST", "/start?name=x&date=2025-06-30", "id", {"X-Workbench": None}).status == 403


def test_users_text_stays_text(served):
    plan, hostile = served.new_plan("hostile"), "<script>alert(1)</script>'\"><img src=x>"
    assert served.edit(plan, ["name"], hostile).status == 200
    assert served.edit(plan, ["tiers"], hostile, do="add").status == 200
    assert served.edit(plan, ["census", "values", "tier"], "standard").status == 200
    paths = ("/", "/plan", "/text", "/what-if", "/member")
    pages = [served.get(path, plan=plan, key=f"tiers.{hostile}", id=hostile) for path in paths]
    pages.append(served.get("/results", plan=hostile))
    for reply in pages:
        policy = reply.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "unsafe" not in policy
    for html in (*(each.text for each in pages), served.work("results", plan=plan)["results"]):
        assert "&lt;script&gt;" in html and "<script>" not in html and "<img src=x" not in html


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        (["census"], "../../outside/secret.csv"),
        (["census"], "{outside}/secret.csv"),
        (["census"], "../../outside/absent.csv"),
        (["census"], "linked/secret.csv"),
        (["groups", "general", "withdrawal"], "..\\..\\outside\\secret.csv"),
        (["groups", "general", "mortality", "table"], "linked/secret.csv"),
        (["market", "treasury"], "linked/secret.csv"),
        (["extends"], "../../outside/secret.toml"),
        (["report", "templates"], '["linked/report.css"]'),
        (["report", "logo"], "linked/logo.svg"),
    ],
)
def test_a_plan_can_name_nothing_outside(served, outside, tmp_path, keys, text):
    plan = served.new_plan(tmp_path.name)
    link((served.folder / plan).with_name("linked"), outside)
    assert served.edit(plan, keys, text.format(outside=outside.as_posix())).status == 200
    ended = served.work("results", plan=plan)
    assert ended["done"] == "refused" and "the folder that the workbench serves" in ended["problems"]
    assert SECRET not in str([ended, served.work("census", plan=plan), served.work("review", plan=plan)])


def test_a_prior_outside_says_which_folder_to_serve(served, outside):
    plan, advice = served.new_plan("this-year"), f'valuation serve "{served.folder.parent.resolve()}"'
    served.edit(plan, ["prior"], "../../outside/output/next_year.toml")
    assert advice in words(served.work("results", plan=plan)["problems"])

    # The same when the year-to-year file is inside, and the plan that it valued is not.
    valuation.run(outside, out=served.folder / "last-year", write="json")
    served.edit(plan, ["prior"], "../last-year/next_year.toml")
    assert advice in words(served.work("results", plan=plan)["problems"])


def test_a_request_can_name_nothing_outside(served, outside):
    plan, secret = served.new_plan("requests"), outside / "secret.csv"
    (served.folder / "output").mkdir(exist_ok=True)
    link(served.folder / "output" / "leak.csv", secret)
    link(served.folder / "leak.toml", outside / "plan.toml")
    for name in (
        "../outside/secret.csv",
        str(secret),
        "output/leak.csv",
        "output/../../outside/secret.csv",
        "a\0b",
    ):
        replies = [served.get(path, plan=plan, file=name) for path in ("/download", "/text", "/rows")]
        replies.append(served.post("/text", plan=plan, file=name, text="", version=""))
        assert all(each.status in (400, 404) and SECRET not in each.text for each in replies)
        assert served.work("rows", plan=plan, file=name, sheet="", row=0)["done"] == "refused"
    for name in ("../outside/plan.toml", str(outside / "plan.toml"), "leak.toml", "sample:../../outside"):
        assert served.get("/text", plan=name).status == 400
    assert served.get("/download", file="requests/census.csv").status == 404
    assert "leak.toml" not in served.get("/").text


def test_nothing_is_written_through_a_link(served, outside):
    plan, before = served.new_plan("written"), sorted(outside.rglob("*"))
    (served.folder / "output").mkdir(exist_ok=True)
    link(served.folder / "output" / "written", outside)
    ended = served.work("download", plan=plan, name="results.json")
    assert ended["done"] == "refused" and "outside the folder" in ended["problems"]
    assert sorted(outside.rglob("*")) == before


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../up.csv", "up.csv"),
        ("..%5C..%5Cup.csv", "up.csv"),
        ("plan.toml", "plan-2.toml"),
        ("..", "upload.txt"),
    ],
)
def test_an_upload_lands_beside_the_plan_and_replaces_nothing(served, tmp_path, given, kept):
    plan = served.new_plan(tmp_path.name)
    assert served.ask("POST", f"/upload?plan={plan}&filename={given}", b"new").json == {"name": kept}
    assert (served.folder / plan).with_name(kept).read_bytes() == b"new"


def test_uploads_have_a_stated_limit(served):
    assert f"up to {LARGEST_UPLOAD // 10**6} MB" in served.get("/").text
    too_long = {"Content-Length": str(LARGEST_UPLOAD + 1)}
    assert served.ask("POST", "/start?name=Huge&date=2025-06-30&filename=a.csv", b"", too_long).status == 413
    assert not (served.folder / "huge").exists()


UNAWARE = """if True:
    import os, shutil, sys
    from pathlib import Path
    from valuation.inputs.confinement import confine
    os.chdir(Path(sys.argv[1], "inside"))
    confine()
    for name in ("inside", "beside"):
        file, done = Path(sys.argv[1], name, "plan", "file"), 0
        for act in (
            file.read_text, lambda: file.write_text("lost"), lambda: os.listdir(file.parent),
            file.with_name("new").mkdir, lambda: file.replace(file), file.unlink, lambda: shutil.rmtree(file.parent),
        ):
            try:
                act()
                done += 1
            except PermissionError:
                pass
        print(done)
"""


def test_the_guard_holds_for_code_that_knows_nothing_of_it(tmp_path):
    for name in ("inside", "beside"):
        (tmp_path / name / "plan").mkdir(parents=True)
        (tmp_path / name / "plan" / "file").write_text("kept")
    done = subprocess.run(
        [sys.executable, "-c", UNAWARE, tmp_path], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["7", "0"]
    assert [each.read_text() for each in (tmp_path / "beside" / "plan").iterdir()] == ["kept"]
