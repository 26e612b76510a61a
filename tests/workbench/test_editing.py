"""The plan file stays the one source of truth."""

import re
import tomllib
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

import valuation
from tests.workbench.served import METRO, STARTER, Served
from valuation import bundled
from valuation.api.schema import plan_schema
from valuation.workbench import edits
from valuation.workbench.changes import edits_for
from valuation.workbench.forms import Forms, sections
from valuation.workbench.schema import shape_at


def changed(text, do, keys, typed="", base=None):
    own = tomllib.loads(text)
    return edits.edited(text, edits_for({"do": do, "keys": keys, "text": typed}, base or own, own))


def comments(text):
    return re.findall(r"#.*", text)


def fields(form):
    for each in (*form.fields, *form.more):
        yield each
        yield from fields(each)


def forms_of(document):
    forms = Forms(document, document, [], bundled.folder("templates"))
    return [each for section in sections(document) for each in fields(forms.of(section))]


@pytest.mark.parametrize(
    ("keys", "typed", "meant"),
    [
        (("economy", "inflation"), "2.35%", 0.0235),
        (("economy", "inflation"), ".025", 0.025),
        (("economy", "inflation"), "0,025", "0,025"),
        (("assets", "market_value"), "$1,250,000.50", 1_250_000.5),
        (("valuation_date",), "6/30/2025", date(2025, 6, 30)),
        (("name",), "2025", "2025"),
        (("market", "measure"), "false", False),
        (("assets", "smoothing", "corridor"), "80%, 120%", [0.8, 1.2]),
        (("assets", "smoothing", "corridor"), "80%,120%", [0.8, 1.2]),
        (("tiers", "a", "multiplier"), "rates.csv", "rates.csv"),
        (("tiers", "a", "multiplier"), " = 2% ", "= 2%"),
        (("tiers", "a", "multiplier"), "", None),
    ],
)
def test_values_are_read_as_people_write_them(keys, typed, meant):
    assert shape_at(keys, {}).meant_by(typed) == meant


@pytest.mark.parametrize("text", [STARTER, METRO], ids=["starter", "metro"])
def test_retyping_any_value_keeps_its_meaning_and_every_comment(text):
    document = tomllib.loads(text)
    stated = [
        each for each in forms_of(document) if each.kind in ("box", "choice") and each.value is not None
    ]
    assert len(stated) > 25
    asked = [{"do": "set", "keys": list(each.keys), "text": each.text} for each in stated]
    after = edits.edited(text, [edit for each in asked for edit in edits_for(each, document, document)])
    assert tomllib.loads(after) == document and comments(after) == comments(text)


@pytest.mark.parametrize("kind", ["pension", "retiree_health"])
def test_every_key_of_the_schema_has_a_place(kind):
    document, schema = {"kind": kind, "tiers": {"a": {}}, "groups": {"a": {}}}, plan_schema()
    found = {each.keys for each in (*forms_of(document), *sections(document))}
    tables = {(): schema, ("tiers", "a"): schema["$defs"]["Tier"], ("groups", "a"): schema["$defs"]["Group"]}
    for within, table in tables.items():
        for key, about in table["properties"].items():
            assert ((*within, key) in found) == (about.get("x-kind", kind) == kind and key != "format"), key


def test_tables_and_lists_are_added_and_removed():
    tier, text = ["tiers", "standard"], STARTER
    for step in (
        ("add", [*tier, "normal_retirement"]),
        ("set", [*tier, "normal_retirement", 2, "points"], "85"),
        ("remove", [*tier, "normal_retirement", 0]),
        ("add", [*tier, "drop"]),
        ("set", [*tier, "drop", "years"], "3"),
        ("add", ["tiers"], "New hires"),
        ("set", ["funding", "amortization", "years"], "25"),
        ("set", ["census", "fill", "service"], "hire_date"),
        ("set", ["prior"], "last.toml"),
    ):
        text = changed(text, *step)
    document = tomllib.loads(text)
    assert document["tiers"]["standard"]["normal_retirement"] == [{"service": 30}, {"points": 85}]
    assert document["tiers"]["standard"]["drop"] == {"years": 3}
    assert document["tiers"]["New hires"] == {"extends": "standard"}
    assert document["funding"] == {"amortization": {"years": 25}} and document["prior"] == "last.toml"
    assert document["census"] == {"file": "census.csv", "fill": {"service": "hire_date"}}
    assert comments(text) == comments(STARTER)


def test_what_is_inherited_is_changed_in_the_heir():
    heir, tier = 'extends = "plan.toml"\n', ["tiers", "standard"]
    text = changed(heir, "set", [*tier, "normal_retirement", 0, "age"], "65", tomllib.loads(STARTER))
    text = changed(text, "remove", [*tier, "cola"], base=tomllib.loads(STARTER))
    rules = [{"age": 65, "service": 5}, {"service": 30}]
    assert tomllib.loads(text)["tiers"] == {"standard": {"normal_retirement": rules, "cola": False}}


def test_a_made_up_value_is_marked_until_it_is_changed_or_confirmed():
    keys = [("economy", "inflation"), ("tiers", "standard", "multiplier"), ("tiers", "standard", "cola")]
    text = edits.marked_as_examples(STARTER, keys)
    assert edits.examples(text) == keys
    text = changed(text, "set", ["tiers", "standard", "cola", "rate"], "0.02")
    assert edits.examples(text) == keys[:2]
    assert edits.examples(edits.confirmed(text, [("economy",)])) == keys[1:2]
    assert edits.confirmed(text, [()]) == STARTER


def test_a_file_keeps_its_line_endings_and_is_undone_step_by_step(served):
    plan = served.new_plan("notepad")
    file = served.folder / plan
    file.write_bytes(original := b"\xef\xbb\xbf" + STARTER.replace("\n", "\r\n").encode())
    for rate in ("0.06", "0.065"):
        served.edit(plan, ["economy", "investment_return"], rate)
    assert file.read_bytes() == original.replace(b"return = 0.07", b"return = 0.065")
    undone = [served.post("/undo", plan=plan, version=served.version(plan)).status for _ in range(3)]
    assert undone == [200, 200, 400] and file.read_bytes() == original


def test_a_change_made_elsewhere_is_never_lost(served):
    plan = served.new_plan("elsewhere")
    file, seen = served.folder / plan, served.edit(plan, ["name"], "Mine").json["version"]
    file.write_text(theirs := file.read_text() + "# A colleague's note\n")
    assert served.edit(plan, ["name"], "Lost", version=seen).status == 409
    assert served.post("/text", plan=plan, version=seen, text="").status == 409
    assert served.post("/undo", plan=plan, version=seen).status == 409
    assert served.post("/undo", plan=plan, version=served.version(plan)).status == 400
    assert file.read_text() == theirs


def test_of_saves_made_at_once_one_is_taken(served):
    plan = served.new_plan("at-once")
    seen = served.version(plan)
    with ThreadPoolExecutor(6) as pool:
        statuses = list(
            pool.map(lambda n: served.edit(plan, ["name"], f"Tab {n}", version=seen).status, range(6))
        )
    assert sorted(statuses) == [200, *[409] * 5]
    assert tomllib.loads((served.folder / plan).read_text())["name"] == f"Tab {statuses.index(200)}"


def test_a_sample_is_changed_only_in_a_copy(served):
    assert served.edit("sample:midwest", ["name"], "Mine").status == 400
    assert served.post("/copy", plan="sample:midwest").json == {"go": "/plan?plan=my-midwest%2Fplan.toml"}
    assert served.edit("my-midwest/plan.toml", ["name"], "Mine").status == 200
    served.post("/copy", plan="sample:metro_health")
    assert valuation.load_plan(served.folder / "my-metro_health" / "metro_health").kind == "retiree_health"


# It dies with no chance to tidy up, half-way through writing the plan's text in its second save.
DIES_IN_A_SAVE = """if True:
    import os
    from valuation.cli.main import main
    flushed = []
    def fsync(file):
        flushed.append(file)
        if len(flushed) == 4:
            os.ftruncate(file, os.fstat(file).st_size // 2)
            os._exit(9)
    os.fsync = fsync
    main()
"""


def test_a_server_killed_during_a_save_loses_nothing(served):
    with Served(served.folder, ("-c", DIES_IN_A_SAVE)) as dying:
        plan = dying.new_plan("killed")
        file = served.folder / plan
        dying.edit(plan, ["name"], "Saved")
        saved = file.read_bytes()
        with pytest.raises(ConnectionError):
            dying.edit(plan, ["name"], "Never saved")
        assert dying.process.wait(30) == 9
    (half,) = file.parent.glob(".saving-*")
    assert "Never saved" in half.read_text() and file.read_bytes() == saved
    assert served.post("/undo", plan=plan, version=served.version(plan)).status == 200
    assert file.read_text("utf-8") == STARTER
