"""A group's rates of leaving service, on the grid."""

import numpy as np

from valuation.engine.basis import Floats
from valuation.engine.loops import arrays as a
from valuation.engine.provisions.grid import AGE, Grid, Mask

END_SHARES = {"beginning": 0.0, "middle": 0.5, "end": 1.0}


def assumption_tables(grid: Grid) -> list[Floats]:
    """The tables that every grid starts with, in their order."""
    setting, group = grid.setting, grid.setting.group
    chooses = AGE < a.FINAL_AGE

    def read(key: str, needed: Mask | bool = True, when: str = "staying") -> Floats:
        return grid.read(getattr(group, key), f"groups.{setting.group_name}.{key}", when, needed)

    early = grid.may_retire & ~grid.normal & (group.early_retirement is not None)
    retirement = np.where(
        early,
        read("early_retirement", early & chooses),
        read("retirement", grid.may_retire & ~early & chooses),
    )
    newly_eligible = grid.normal.copy()
    newly_eligible[1:, 1:] &= ~grid.normal[:-1, :-1]
    newly_eligible[1:, 0] &= ~grid.normal[:-1, 0]
    retirement = retirement + newly_eligible * read("first_eligibility_bump", newly_eligible & chooses)

    drop_entry = np.array(0.0)
    if drop := setting.tier.drop:
        may_enter = (
            grid.meets(drop.eligibility) & grid.may_retire if drop.eligibility else grid.normal
        ) & chooses
        drop_entry = may_enter * read("drop_entry", may_enter)

    withdraws = grid.may_withdraw & chooses
    if select := group.select_withdrawal:
        new = ~grid.has(select.years)
        key = f"groups.{setting.group_name}.select_withdrawal.rates"
        select_rates = grid.read(select.rates, key, "staying", withdraws & new)
        withdrawal = np.where(new, select_rates, read("withdrawal", withdraws & ~new))
    else:
        withdrawal = read("withdrawal", withdraws)

    retiring = retirement + drop_entry
    withdrawal = withdrawal * grid.may_withdraw
    tables = {
        a.SALARY_INCREASE: read("salary_increase", when="paid"),
        a.SEPARATION_RATE: np.minimum(retiring, 1.0) * grid.may_retire + withdrawal,
        a.WITHDRAWAL_RATE: withdrawal,
        a.MAY_RETIRE: grid.may_retire.astype(float),
        a.DROP_SHARE: drop_entry / np.where(retiring > 0, retiring, 1.0),
        a.DISABILITY_RATE: read("disability"),
        a.DUTY_DISABILITY_SHARE: read("duty_disability_share"),
        a.DUTY_DEATH_SHARE: read("duty_death_share"),
    }
    return [tables[index] for index in range(len(tables))]
