"""What a formula's text means, and that no text gets past the reader uncleanly."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from valuation.inputs.formulas import FormulaReader
from valuation.model.formulas.vocabulary import FUNCTIONS, NAMES, Use
from valuation.model.problems import InputError


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("=2.5%", 0.025),
        ("=-2^2", -4),
        ("=2^3^2", 512),
        ("=2^-1", 0.5),
        ("=1 + 2 * 3 - 8 / 4 / 2", 6),
        ("=not 1 = 2", 1),
        ("=1 or 0 and 0", 1),
        ("=not 0 and 0", 0),
        ("=(2 < 3) + (3 <= 3) + (3 <> 3) + (4 > 3) + (2 >= 3)", 3),
        ("=0.1 + 0.2 = 0.3", 1),
        ("=0.1 + 0.2 > 0.3", 0),
        ("=7 and 3", 1),
        ("=IF(1, 5, 1 / 0)", 5),
        ("=0 and 1 / 0", 0),
        ("=Min(3, 1, 2) + MAX(3, 1, 2)", 4),
        ("=round(2.5) + round(-2.5)", 1),
        ("=round(1.005, 2)", 1.01),
        ("=floor(0.1 * 3 / 0.3) + floor(-0.5) + ceiling(1.2) + abs(-3)", 5),
        ("=2012-07-01 - date(2011, 1, 1)", 1.5),
    ],
)
def test_a_formula_of_numbers(text, value):
    assert FormulaReader().number(text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("=2% * servce", 'at character 7: "servce" is not a known name. Did you mean "service"?'),
        ("=1 < age < 3", "Compare two things at a time"),
        ("=min(average_pay, 90,000)", "Write numbers with no commas"),
        ("=2 ** 3", "Write a power with ^"),
        ("=if(age > 60, 1)", "takes 3 arguments, and has 2"),
        ("=(1 + 2", "Close each bracket"),
        ("=years_eligible", "has no meaning in an amount"),
        ("=__import__('os')", "A formula holds no text"),
        ("=" + "1+" * 3000 + "1", "the limit is 4,000"),
        ("=" + "-(" * 500 + "1" + ")" * 500, "more than 100 operations"),
        ("=9^9^9^9", "too large"),
    ],
)
def test_a_mistake_is_told_with_its_cure(text, told):
    with pytest.raises(InputError) as refusal:
        FormulaReader().formula(text, Use.AMOUNT, 0, 1e15, ())
    assert told in " ".join(str(refusal.value).split())


def read_definitions(**entries):
    return FormulaReader({"definitions": entries}).definitions(entries, None)


def test_a_circle_of_definitions_is_named():
    with pytest.raises(InputError, match=r"make a circle: (a → b → a|b → a → b)"):
        read_definitions(a="=b + 1", b="=2 * a")


def test_definitions_that_double_at_each_step_are_refused_at_once():
    with pytest.raises(InputError, match="more than 10,000 terms"):
        read_definitions(d0="=age", **{f"d{step + 1}": f"=d{step} + d{step}" for step in range(80)})


TOKENS = [
    *NAMES,
    *FUNCTIONS,
    *"+-*/^(),<>=%. ",
    "and",
    "or",
    "not",
    "<>",
    "0",
    "1e308",
    "2.5",
    "2020-02-30",
    "census.",
    "tier.x",
]


@settings(max_examples=1500, derandomize=True, deadline=None, database=None)
@given(
    st.one_of(st.text(max_size=60), st.lists(st.sampled_from(TOKENS), max_size=14).map(" ".join)),
    st.sampled_from(Use),
)
def test_any_text_is_read_or_cleanly_refused(text, use):
    try:
        read = FormulaReader().formula(f"={text}", use, 0, 1, ())
    except InputError as refusal:
        assert all(problem.fault and problem.cure for problem in refusal.problems)
    else:
        assert getattr(read, "text", None) == f"={text}" or 0 <= read <= 1
