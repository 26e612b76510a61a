"""Under every provision, the sources account for the whole change, whatever became of the members."""

import numpy as np
import pandas as pd
import pytest

from tests.reference.agreement import random_plan
from valuation.engine.valuation import value_plan
from valuation.funding.gain_loss.analysis import analyze_year
from valuation.gasb.next_year import carry_forward
from valuation.model.fiscal_year import anniversary
from valuation.model.members.census import Census
from valuation.model.plan import PriorValuation


def shuffled(records, seed):
    """Some are gone, some take another's place under `prior_id`, and the rest stay with a raise."""
    random = np.random.default_rng(seed)
    stay = records[random.random(len(records)) < 0.7]
    stay = stay.assign(salary=stay.salary * 1.05, service=stay.service + (stay.status == "active"))
    moved = records.sample(6, random_state=seed).assign(
        id=list("abcdef"), prior_id=random.choice(records.id, 6), weight=random.uniform(0.1, 2, 6)
    )
    return Census(pd.concat([stay, moved], ignore_index=True))


# In none of these plans does improving mortality move a form's factor from one year to the next.
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 11, 17, 29])
def test_nothing_is_unexplained_when_the_payments_are_those_implied(tmp_path, seed):
    last = random_plan(seed, tmp_path)
    prior = PriorValuation(**dict(carry_forward(value_plan(last), None, None)))
    prior._plan = last
    year = {"valuation_date": anniversary(last.valuation_date), "prior": prior}
    valuation = value_plan(last.model_copy(update=year | {"census": shuffled(last.census.records, seed)}))
    found = analyze_year(valuation, None)
    assert sum(map(abs, found.experience.values())) > 0.01 * valuation.aal
    assert found.unexplained == pytest.approx(0, abs=0.01)
