"""The words of each kind of plan, and of its GASB statements. The accounts are the same whatever the benefit."""

from dataclasses import dataclass, replace

from valuation.model.plan import Plan
from valuation.model.words import capital


@dataclass(frozen=True)
class Vocabulary:
    benefit: str
    """As in "pension expense"."""
    benefits: str
    """As in "related to pensions"."""
    statements: tuple[int, ...]
    """With a trust: the plan's, then the employers'. Without one, the employers' alone."""
    retiree: str
    """Anyone who now receives the benefit, a survivor included."""
    payments: str
    """The line for them in the financial statements."""
    standard: int
    """The Actuarial Standard of Practice on measuring such obligations."""
    trust: bool = True
    on_pay: bool = True
    """Whether contributions to the trust are based on pay."""
    invested: bool = True
    """Whether the valuation's discount rate is a return that assets are assumed to earn."""

    @property
    def of_pensions(self) -> bool:
        """Whether members earn amounts of their own, which vest, and to which the pension standards' measures apply."""
        return self.benefit == PENSION.benefit

    @property
    def title(self) -> str:
        return f"GASB {' and '.join(map(str, self.statements))}"

    @property
    def total_liability(self) -> str:
        return f"total {self.benefit} liability"

    @property
    def net_liability(self) -> str:
        """What an employer books. Without a trust there is nothing to net."""
        return f"net {self.benefit} liability" if self.trust else self.total_liability

    @property
    def abbreviation(self) -> str:
        return initials(self.net_liability)

    @property
    def expense(self) -> str:
        return f"{self.benefit} expense"

    @property
    def payroll(self) -> str:
        return "covered payroll" if self.trust and self.on_pay else "covered-employee payroll"

    @property
    def rate(self) -> str:
        """As in "at the assumed return"."""
        return "assumed return" if self.invested else "discount rate"

    @property
    def inactives(self) -> str:
        return f"{capital(self.retiree)}s and other members"


PENSION = Vocabulary("pension", "pensions", (67, 68), "pensioner", "Benefit payments and refunds", 4)
OPEB = Vocabulary("OPEB", "OPEB", (74, 75), "retiree", "Benefit payments", 6)


def words_for(plan: Plan) -> Vocabulary:
    trust = plan.gasb.trust if plan.gasb else True
    if plan.kind == "pension":
        return PENSION if trust else replace(PENSION, statements=(73,), trust=False)
    on_pay = bool(plan.funding and plan.funding.statutory_employer_rate is not None) or any(
        tier.member_contribution for tier in plan.tiers.values()
    )
    invested = bool(plan.assets and plan.assets.market_value)
    statements = OPEB.statements if trust else OPEB.statements[1:]
    return replace(OPEB, statements=statements, trust=trust, on_pay=on_pay, invested=invested)


def initials(words: str) -> str:
    return "".join(word[0] for word in words.split()).upper()
