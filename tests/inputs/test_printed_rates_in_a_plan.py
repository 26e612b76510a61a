"""A table as printed values a plan as the same rates do when they are stated another way."""

import pytest

from tests.faults.plans import copy_of_base, value_with
from valuation import InputError

RETIREMENT = (
    "Type,Years since first eligible,Rate\nearly,any,5%\nnormal,0,40%\nnormal,1-4,20%\nnormal,5,100%\n"
)
DISABILITY = "Disablements per 1,000\nType,Age,Rate\nduty,<40,0.2\n,40+,0.5\nordinary,<50,0.4\n,50+,2\n"
GROUP = "groups.general."


@pytest.fixture
def pvfb(tmp_path):
    plan = copy_of_base(tmp_path / "plan")
    for name, text in (("r.csv", RETIREMENT), ("d.csv", DISABILITY)):
        (tmp_path / "plan" / name).write_text(text)
    return lambda *overrides: value_with(plan, *overrides).totals["pvfb"]


def test_retirement_by_years_since_first_eligible(pvfb):
    normal = GROUP + 'retirement={ file = "r.csv", where = { type = "normal" } }'
    early = GROUP + 'early_retirement={ file = "r.csv", where = { type = "early" } }'
    formula = "=if(years_eligible < 0, 5%, if(years_eligible = 0, 40%, if(years_eligible < 5, 20%, 1)))"
    assert pvfb(normal, early) == pytest.approx(pvfb(f'{GROUP}retirement="{formula}"'), rel=1e-12)
    with pytest.raises(InputError, match=r"years.eligible -1"):
        pvfb(normal)


def test_picked_rows_in_a_formula(pvfb):
    tables = [
        f'definitions.{kind}={{ file = "d.csv", where = {{ type = "{kind}" }} }}'
        for kind in ("duty", "ordinary")
    ]
    by_hand = pvfb(GROUP + 'disability="=if(age < 40, 0.0006, if(age < 50, 0.0009, 0.0025))"')
    assert pvfb(*tables, GROUP + 'disability="=duty + ordinary"') == pytest.approx(by_hand, rel=1e-12)
