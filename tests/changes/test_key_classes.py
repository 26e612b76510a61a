"""Every key of the plan file is a benefit term, an assumption, a method or data."""

import inspect
import re
from pathlib import Path

from pydantic import create_model

from valuation.model.key_classes import classes_of
from valuation.model.plan import Plan
from valuation.model.provisions.tier import Tier


def test_every_key_has_a_class():
    assert [key for key, key_class in classes_of(Plan) if key_class is None] == []


def test_a_new_section_has_none_until_it_is_marked():
    extended = create_model("Extended", __base__=Plan, more=(Tier, ...))
    unclassed = {key for key, key_class in classes_of(extended) if key_class is None}
    assert {"more", "more.multiplier", "more.drop.interest"} <= unclassed


def test_the_keys_under_tiers_that_are_not_benefit_terms():
    found = {key: key_class for key, key_class in classes_of(Plan) if key.startswith("tiers.")}
    others = {key.removeprefix("tiers."): each for key, each in found.items() if each != "benefit"}
    estimates = ("service_load", "final_pay_load", "pay_cap_growth", "cola.ad_hoc", "drop.years")
    assert {key for key, each in others.items() if each == "assumption"} == {
        *estimates,
        "benefits.share",
        "benefits.mortality",
    }
    assert others["inactive_pension"] == others["extends"] == others["cola.in_payment.bank"] == "data"
    assert found["tiers.frozen_on"] == found["tiers.cola.rate"] == "benefit"


def test_a_provision_that_is_described_as_assumed_says_what_class_it_is():
    """So that a new estimate under [tiers] is not taken for a benefit term by default."""
    folder = Path(inspect.getfile(Tier)).parent
    described = re.compile(
        r'^    (\w+): (.*)\n    """(?!Left out).*\b(?:assumed|estimate|who take)', re.MULTILINE
    )
    found = [each for file in folder.glob("*.py") for each in described.findall(file.read_text("utf-8"))]
    keys = {key.rpartition(".")[2] for key, _ in classes_of(Plan)}
    found = [each for each in found if each[0] in keys]
    assert found
    assert [key for key, hint in found if not re.search("ASSUMPTION|BENEFIT|DATA", hint)] == []
