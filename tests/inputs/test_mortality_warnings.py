"""A mortality table is checked for what it is."""

from datetime import date

import numpy as np
import pytest

from tests.inputs.test_mortality import F, M
from valuation import InputError
from valuation.inputs.mortality.catalogue import entries, named_scale, named_table
from valuation.inputs.mortality.load import load_mortality
from valuation.inputs.source import Source
from valuation.model.assumptions.mortality import MortalityChoice
from valuation.model.warnings.channel import collecting

AGES = np.arange(18, 111)
Q = np.minimum(0.0003 + 0.01 * 1.1 ** (AGES - 65.0), 0.6).round(6)
LIVING = np.r_[1, np.cumprod(1 - Q)[:-1]]


def csv(header, *columns, ages=AGES):
    return f"{header}\n" + "".join(
        ",".join(map(str, row)) + "\n" for row in zip(ages, *columns, strict=False)
    )


@pytest.fixture
def load(tmp_path):
    def load(text=None, name="own.csv", **keys):
        if text is not None:
            (tmp_path / name).write_text(text, encoding="utf-8")
        source = Source(tmp_path / "plan.toml", date(2025, 6, 30))
        with collecting() as warnings:
            return load_mortality(MortalityChoice(**{"table": name} | keys), source), warnings

    return load


def test_every_named_table_and_scale_is_quiet_in_its_role(load):
    for entry in entries("families").values():
        for improvement in (False, "MP-2014"):
            assert load(table=entry["name"], improvement=improvement)[1] == [], entry["name"]
    for entry in entries("scales").values():
        assert load(table="PubT-2010(A)", improvement=entry["name"])[1] == []
    roles = {"Employee": "employee", "Disabled": "disabled", "Survivor": "survivor"}
    for name in (entry["name"] for entry in entries("tables").values() if "Juvenile" not in entry["name"]):
        role = next((role for word, role in roles.items() if word in name), None)
        assert load(**({"table": "PubG-2010", role: name} if role else {"table": name}))[1] == [], name


def test_every_named_table_and_scale_is_quiet_as_a_file(load):
    from valuation.inputs.mortality import shapes

    with collecting() as warnings:
        for sex in (F, M):
            for entry in entries("tables").values():
                table = named_table(entry["name"], sex)
                ages = np.arange(table.first_age, table.last_age + 1)
                for step, digits in ((1, 6), (1, 4), (5, 4), (10, 6)):
                    rates = table.rates[::step].round(digits)
                    shapes.question_table(entry["name"], "", ages[::step], rates, headed_as_scale=False)
            for entry in entries("scales").values():
                scale = named_scale(entry["name"], sex)
                ages = scale.first_age + np.arange(len(scale.rates))
                shapes.question_scale(entry["name"], "", ages, scale.rates[:, -1], headed_as_table=False)
    assert warnings == []


@pytest.mark.parametrize(
    "keys",
    [
        {"table": "PubG-2010", "base_year": 2010, "improvement": "MP-2020"},
        {"table": "PubG-2010", "base_year": 2020},
        {"table": "PubG-2010", "employee": {"multiplier": 0}},
        {"table": "PubT-2010", "multiplier": 0.6, "improvement": "MP-2020"},
        {"table": "UP-1984", "female": {"set_forward": -4}, "male": {"set_forward": 1}},
        {"table": "RP-2000", "disabled": {"table": "RP-2000 Combined Healthy", "set_forward": 8}},
        {"table": "PubS-2010", "survivor": "PubG-2010 Retiree"},
    ],
)
def test_sound_but_unusual_bases_are_quiet(load, keys):
    assert load(**keys)[1] == []


def slipped(age, factor):
    return np.where(age == AGES, Q * factor, Q)


AS_SCALE = {"table": "PubG-2010", "improvement": "own.csv"}
BB = named_scale("BB", M).rates[:, 0]
MP = named_scale("MP-2020", M).rates[:, -1]


@pytest.mark.parametrize(
    ("text", "keys", "code", "words"),
    [
        (csv("age,improvement", [0.012] * 93), {}, "not_a_table", "improvement rates are used as mortality"),
        (csv("age,rate", MP, ages=range(20, 121)), {}, "not_a_table", "do not climb"),
        (csv("age,rate", BB, ages=range(20, 121)), {}, "not_a_table", "do not climb"),
        (csv("age,rate", 1 - Q), {}, "not_a_table", "chances of surviving"),
        (csv("age,rate", LIVING), {}, "not_a_table", "chances of surviving"),
        (csv("age,rate", Q[::-1]), {}, "not_a_table", "fall from 0.6"),
        (csv("age,rate", Q[:60]), AS_SCALE, "not_a_scale", "climb with age"),
        (csv("age,rate", slipped(70, 10)), {}, "jump", "at age 70"),
        (csv("age,rate", slipped(70, 0.1)), {}, "jump", "at 70"),
        (csv("age,rate", np.where(AGES > 100, 0, Q)), {}, "jump", "to 0 at 101"),
        (csv("age,rate", np.where(AGES == 70, 0.1, 0.01)), AS_SCALE, "jump", "0.1 at age 70"),
        (csv("age,female,male", Q, 0.7 * Q), {}, "sexes", "43% above men's"),
        (csv("age,rate", Q), {"name": "male.csv"}, "sexes", "named for men, and gives the rates for women"),
        (csv("age,rate", Q), {"name": "disabled.csv"}, "role", "is used for retirees"),
        (csv("age,rate", Q / 100), {}, "level", "die between 25 and 60"),
        (
            csv("age,rate", 100 * Q[:45]),
            {"table": "PubG-2010", "employee": "own.csv"},
            "level",
            "die between",
        ),
        (csv("age,rate", [-0.01] * 93), AS_SCALE, "improvement_level", "rises by 1% a year"),
        (csv("age,rate", Q), {"base_year": 2102, "improvement": "AA"}, "base_year", "valuation of 2025"),
        (csv("Base year 2016\nage,rate", Q), {"base_year": 2010, "improvement": "AA"}, "base_year", "twice"),
        (None, {"table": "PubG-2010", "base_year": 2020, "improvement": "AA"}, "base_year", "10 years of"),
        (None, {"table": "RP-2014", "base_year": 2006, "improvement": "AA"}, "base_year", 'name "RP-2006"'),
        (
            csv("Projected to 2020\nage,rate", Q),
            {"base_year": 2010, "improvement": "AA"},
            "base_year",
            "twice",
        ),
        (
            None,
            {"table": "UP-94", "improvement": {"scale": "AA", "last_year": 1990}},
            "base_year",
            "before the",
        ),
        (
            None,
            {"table": "UP-94", "improvement": {"scale": "AA", "static_year": 2066}},
            "base_year",
            "is 2066",
        ),
        (None, {"table": "UP-94", "multiplier_by_age": {"80-84": 0.09}}, "level", "at age 80 is 0.09"),
        (csv("age,rate", np.minimum(Q, Q[67])), {}, "not_a_table", "stop climbing"),
        (csv("age,Force of mortality", Q), {}, "not_a_table", "forces of mortality"),
        (None, {"table": "PubG-2010", "improvement": 0.1}, "improvement_level", "falls by 10%"),
        (None, {"table": "PubG-2010", "retiree": {"multiplier": 0.1}}, "level", "life expectancy at 65"),
        (None, {"table": "PubG-2010", "retiree": {"floor": 0.2}}, "level", "life expectancy at 65 is 4."),
        (None, {"table": "PubG-2010 Disabled Retiree"}, "role", "for the disabled, and is used for retirees"),
        (None, {"table": "Pub-2010 Contingent Survivor"}, "role", "for survivors"),
        (None, {"table": "PubG-2010", "employee": "PubG-2010 Retiree"}, "role", "used for employees"),
        (None, {"table": "UP-1984", "disabled": "PubT-2010 Retiree"}, "role", "below healthy retirees'"),
        (None, {"table": "PubG-2010", "female": {"set_forward": 6}}, "sexes", "swapped"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_slip_is_told_once(load, text, keys, code, words):
    (warning,) = load(text, **keys)[1]
    assert warning.code == f"mortality_{code}"
    assert words in warning.message


EXPORT = 'Table Name:,"Made-up Table"\nTable Identity:,99999\nComments:,"Ages, and sexes"\n'
EXPORTED = (
    '\nTable # ,1\nTable Description:,"{}"\nScaling Factor:,0\n"Row, Column (if applicable)->id:",Age\n\n'
)


def exported(description, *columns, header="Row\\Column,1"):
    return EXPORTED.format(description) + csv(header, *columns)


@pytest.mark.parametrize(
    "text",
    [
        csv("age,px", 1 - Q),
        csv("x,lx", 100_000 * LIVING),
        csv("Age,Female lx,Male lx", LIVING, 2000 * LIVING),
        csv("age,lx,px,qx,ex", LIVING, 1 - Q, Q, 110 - AGES),
        csv("Age,Male qx,Male lx,Female qx,Female lx", Q, LIVING, Q, LIVING),
        csv("Age,Rate (per 1000)", 1000 * Q),
        csv('Age,"Deaths per 1,000 living",Life expectancy', 1000 * Q, 110 - AGES),
        csv("Mortality rates (in percent)\nAge,Female,Male", 100 * Q, 100 * Q),
        csv("Age,Female,Male\n,%,%", 100 * Q, 100 * Q),
        csv("age,rate", 100_000 * Q) + "Note: rates are per 100000.\n",
        csv("In percent\n,Female,,Male\nAge,Employee,Retiree,Employee,Retiree", *[100 * Q] * 4),
        csv("age,qx,improvement", Q, [0.01] * 93),
        EXPORT + exported("Made-up Table, Unisex", Q),
        EXPORT + exported("Made-up Table, Female", Q) + exported("Made-up Table, Male", Q),
    ],
    ids=lambda text: text[:25],
)
def test_what_a_file_says_that_it_holds_is_honored(load, text):
    mortality, warnings = load(text, disabled="PubG-2010")
    assert mortality.rates("retiree", [[F], [M]], AGES[:-1], 2025) == pytest.approx(np.array([Q[:-1]] * 2))
    assert warnings == []


def test_a_scale_in_percent_and_one_table_of_several_on_a_sheet(load, tmp_path):
    (tmp_path / "scale.csv").write_text(csv("Improvement (%)\nAge,2015,2016", [1] * 93, [2] * 93))
    text = csv("Police\nAge,Rate", 1.2 * Q) + "\n" + csv("General (per 1000)\nAge,Rate", 1000 * Q)
    table = {"file": "own.csv", "title": "General"}
    mortality, warnings = load(text, table=table, base_year=2014, improvement="scale.csv")
    assert mortality.rates("retiree", M, 65, 2016) == pytest.approx(0.0103 * 0.99 * 0.98)
    assert warnings == []


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (csv("age,rate (%)", Q), "unit_conflict"),
        (csv("age,rate,proposed", Q, 0.9 * Q), "column_unread"),
        (EXPORT + exported("Made up", Q) + ",0.7\n", "rows_unread"),
    ],
    ids=range(3),
)
def test_what_is_set_aside_is_said(load, text, code):
    mortality, warnings = load(text)
    assert mortality.rates("retiree", M, 65, 2025) == pytest.approx(0.0103)
    assert [each.code for each in warnings] == [code]


def test_the_soas_export_of_several_tables_and_of_a_scale(load, tmp_path):
    scale = exported("Made-up scale", [0.01] * 93, [0.02] * 93, header="Row\\Column,2015,2016")
    (tmp_path / "scale.csv").write_text(EXPORT + scale)
    parts = (("Employee", 0.5), ("Healthy Annuitant", 1), ("Disabled Retiree", 1.5))
    text = EXPORT + "".join(exported(f"RP-2014 Rates-{title}", share * Q) for title, share in parts)
    mortality, warnings = load(text, improvement="scale.csv")
    rates = [mortality.rates(role, M, 65, 2016) for role in ("employee", "retiree", "disabled")]
    assert rates == pytest.approx([share * 0.0103 * 0.99 * 0.98 for _, share in parts])
    assert warnings == []


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (csv("age,rate", 100 * Q), {}, "rates in percent"),
        (csv("age,rate", 1000 * Q), {}, "rates per 1,000"),
        (csv("age,rate", 100_000 * LIVING), {}, 'numbers living "lx"'),
        (csv("age,lx", Q), {}, "not numbers living"),
        (csv("age,life expectancy", 110 - AGES), {}, "These are life expectancies"),
        (csv("age,rate", 0.01 - Q / 10), {}, "Is it an improvement scale"),
        (csv("age,2020,2021", Q, Q), {}, "If this is an improvement scale"),
        (csv("age,rate", Q), AS_SCALE, "as a mortality table does"),
        (csv("age,rate", [0.99] * 93), AS_SCALE, "look like factors"),
        (None, {"table": "MP-2020"}, "is an improvement scale, not a mortality table"),
        (None, {"table": "UP-94", "improvement": "RP-2014"}, "is a mortality table, not an improvement"),
        (EXPORT + exported("Select", Q, Q, header="Row\\Column,1,2"), {}, "vary by duration"),
        (EXPORT + exported("Scaled", Q).replace("Factor:,0", "Factor:,3"), {}, "scaling factor is 3"),
        (EXPORT + exported("Made-up Table, Male", Q), {}, "no rates for women"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_refusal_names_the_real_cause(load, text, keys, message):
    with pytest.raises(InputError, match=message):
        load(text, **keys)


@pytest.mark.parametrize("between", ["", "\n", "Rates of 2016\n\n"])
def test_the_sexes_may_stand_some_rows_above_the_roles(load, between):
    header = f",Females,,Males\n{between}Age,Employee,Retiree,Employee,Retiree,Notes"
    mortality, warnings = load(
        csv(header, 0.5 * Q, Q, 0.6 * Q, 1.3 * Q, ["checked"] * len(Q)), disabled="PubG-2010"
    )
    assert mortality.rates("retiree", [F, M], 65, 2025) == pytest.approx([0.0103, 1.3 * 0.0103])
    assert warnings == []


def test_columns_that_nothing_tells_apart_are_not_dropped_unsaid(load):
    (warning,) = load(
        csv("Age,Employee,Retiree,Employee,Retiree", 0.5 * Q, Q, 0.6 * Q, 1.3 * Q), disabled="PubG-2010"
    )[1]
    assert (warning.code, "More than one column" in warning.message) == ("column_unread", True)
