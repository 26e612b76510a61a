"""The engine against the plain valuation, on seeded plans that between them use every key and formula name."""

import pytest

import valuation
from tests.reference.agreement import assert_agrees, assert_payments_discount_to_the_values, value_plainly
from tests.reference.sections import choices_in, declaring, formula_terms, sections_in
from tests.reference.wide_plans import write_wide_plan
from valuation.audit.keys import NO_BEARING, READ, is_listed
from valuation.engine.valuation import value_plan
from valuation.model.assumptions.rates import AXES, RateTable
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.nodes import walked
from valuation.model.formulas.vocabulary import FAMILIES, FUNCTIONS, NAMES
from valuation.model.plan import Plan
from valuation.model.provisions.equivalence import StatedAnnuity
from valuation.model.section import Section

SEEDS = range(16)


def sections_valued(section=Plan):
    yield section
    for key, field in section.model_fields.items():
        if not is_listed(NO_BEARING, section, key):
            for inner in sections_in(field):
                yield from sections_valued(inner)


SECTIONS = {*sections_valued(), StatedAnnuity}
FIELDS = {
    (declaring(section, key), key): field
    for section in SECTIONS
    for key, field in section.model_fields.items()
    if not is_listed(NO_BEARING, section, key)
}
OF_PROVISIONS = {(section, key): field for (section, key), field in FIELDS.items() if section is not Plan}


def named(keys):
    return sorted(".".join([section.__name__, *rest]) for section, *rest in keys)


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    return {
        seed: valuation.load_plan(write_wide_plan(seed, tmp_path_factory.mktemp("plan"))) for seed in SEEDS
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_engine_agrees_and_its_payments_discount_to_the_same_values(plans, seed):
    valued = value_plan(plans[seed])
    assert_agrees(plans[seed], valued)
    assert_payments_discount_to_the_values(plans[seed], valued)


def test_the_audit_lists_every_key():
    """A new key is valued in valuation/audit/ and listed in its keys.py, or is listed there as having no bearing."""
    unlisted = [
        (section, key)
        for section in SECTIONS
        for key in section.model_fields
        if is_listed(READ, section, key) == is_listed(NO_BEARING, section, key)
    ]
    assert named(unlisted) == []


def test_the_audit_reads_each_key_that_it_lists_and_calls_on_no_provision(plans, monkeypatch):
    asked = set()

    def watched(section, name):
        asked.add((type(section), name))
        return object.__getattribute__(section, name)

    def keys_read():
        return {(declaring(section, name), name) for section, name in asked if name in section.model_fields}

    monkeypatch.setattr(Section, "__getattribute__", watched)
    for plan in plans.values():
        if FIELDS.keys() - keys_read():
            value_plainly(plan)
    assert named(FIELDS.keys() - keys_read()) == []
    others = {(section, name) for section, name in asked if name not in section.model_fields}
    assert named(each for each in others if not each[1].startswith(("_", "model_"))) == []


def used_in(value):
    """Each key that is set, with its words and "=" for a formula; each name in a formula; each axis of a table."""
    if isinstance(value, Section):
        for key in value.model_fields_set:
            given, section = getattr(value, key), declaring(type(value), key)
            yield section, key
            for each in (
                given if isinstance(given, list) else given.values() if isinstance(given, dict) else [given]
            ):
                if isinstance(each, str | Formula):
                    yield section, key, "=" if isinstance(each, Formula) else each
            yield from used_in(given)
    elif isinstance(value, list | dict):
        for each in value.values() if isinstance(value, dict) else value:
            yield from used_in(each)
    elif isinstance(value, RateTable):
        yield from value.axes
    elif isinstance(value, Formula):
        for part in walked(value.tree):
            yield {"name": part.value, "call": f"{part.value}()"}.get(part.op, part.op)
            yield from used_in(part.value)


@pytest.fixture(scope="module")
def used(plans):
    """What some active member is under."""
    found = set()
    for plan in plans.values():
        actives = plan.census.records.query("status == 'active'")
        for group, tier in set(zip(actives["group"], actives["tier"], strict=True)):
            found.update(
                used_in([plan.economy, plan.method, plan.tiers[tier], plan.groups[group].in_tier(tier)])
            )
    return found


def test_the_seeds_use_every_key_and_every_choice(used):
    choices = {(*key, word) for key, field in OF_PROVISIONS.items() for word in choices_in(field)}
    assert named((OF_PROVISIONS.keys() | choices) - used) == []


def test_the_seeds_put_a_formula_in_every_key_that_takes_one(used):
    assert named({(*key, "=") for key, field in OF_PROVISIONS.items() if formula_terms(field)} - used) == []


def test_the_seeds_use_every_name_function_operator_and_axis(used):
    operators = [
        *"+-*/^<=>",
        "<=",
        ">=",
        "<>",
        "and",
        "or",
        "not",
        "negative",
        "table",
        "annuity",
        "definition",
    ]
    # A date is worked out as the plan is read.
    functions = {f"{word}()" for word in FUNCTIONS} - {"date()"}
    assert {*NAMES, *functions, *FAMILIES, *operators, *AXES} - used == set()
