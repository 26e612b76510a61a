"""[census.exhibits] and [[census.totals]]: members as a valuation report describes them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from valuation.model.assumptions.rates import Written
from valuation.model.assumptions.table_forms import TableForms, TablePlace
from valuation.model.members.census import SEXES, STATUSES
from valuation.model.problems import suggest
from valuation.model.section import Age, Date, Flag, Money, Number, Section, Share, YearlyRate, Years, refuse

Label = Literal["status", "sex", "group", "tier"]
LABELS: tuple[Label, ...] = ("status", "sex", "group", "tier")
Term = Literal[
    "service",
    "start_age",
    "cola_rate",
    "survivor_share",
    "certain_years",
    "payment_years",
    "supplement",
    "supplement_end_age",
    "refund_guarantee",
    "account_balance",
]
Heading = Literal["age", "service", "count", "average_amount", "total_amount", Label]
Positive = Annotated[Number, Field(gt=0, le=1e9)]
Names = str | list[str]
Page = int | str | None
KNOWN = {"status": STATUSES, "sex": SEXES}


def _check_names(label: str, names: Any, key: str) -> None:
    for name in [names] if isinstance(names, str | float) else names or ():
        if label in KNOWN and name not in KNOWN[label]:
            raise refuse(f'"{name}" is not a {label}.', suggest(str(name), KNOWN[label]), key)


def _whole(shares: dict[str, float]) -> dict[str, float]:
    total = sum(shares.values())
    if abs(total - 1) > 0.005 and not (total > 1 and all(share % 1 == 0 for share in shares.values())):
        raise refuse(f"These shares add up to {total:g}.", "Give fractions that add up to 1, or head counts.")
    return {name: share / total for name, share in shares.items()}


def _whole_number_keys(values: dict[str, float]) -> dict[str, float]:
    if not values or not all(key.isdecimal() for key in values):
        raise refuse("Each key here must be a whole number.", "Write them as { 55 = 0.01, 70 = 0.03 }.")
    return dict(sorted(values.items(), key=lambda pair: int(pair[0])))


Shares = Annotated[dict[str, Annotated[Number, Field(ge=0)]], AfterValidator(_whole)]
ByAge = Annotated[dict[str, Annotated[Number, Field(ge=0)]], AfterValidator(_whole_number_keys)]
ByYear = Annotated[dict[str, YearlyRate], AfterValidator(_whole_number_keys)]


class Who(Section):
    """Members who meet every condition given."""

    age: str | None = None
    """A band, such as "50-64" or "65+"."""
    service: str | None = None
    hired_before: Date | None = None
    """For active members, by the hire date that their service implies."""
    hired_from: Date | None = None
    status: Names | None = None
    sex: Names | None = None
    group: Names | None = None
    tier: Names | None = None
    exhibit: Names | None = None

    @model_validator(mode="after")
    def _known(self) -> Self:
        for label in KNOWN:
            _check_names(label, getattr(self, label), label)
        return self


class Assumed(Section):
    """What is assumed of some members."""

    values: dict[Literal[Label, Term], Number | str] = Field(default_factory=dict)
    """Census columns that are the same for all of them."""
    by_age: dict[Term, ByAge] = Field(default_factory=dict)
    """Census columns that vary with age, in a straight line between the ages given."""
    own: dict[str, Number] = Field(default_factory=dict)
    """Columns of the user's own, for formulas."""
    shares: dict[Label, Shares] = Field(default_factory=dict)
    """A split by status, sex, group or tier: fractions, or head counts."""

    @property
    def constants(self) -> dict[str, float | str]:
        return {str(name): value for name, value in self.values.items()}

    @model_validator(mode="after")
    def _known(self) -> Self:
        for name, value in self.values.items():
            _check_names(name, value, f"values.{name}")
            if (name in LABELS) != isinstance(value, str):
                cure = "Give a name in quotation marks." if name in LABELS else "Give a number."
                raise refuse(f"{value!r} cannot stand here.", cure, f"values.{name}")
            if name in self.shares or name in self.by_age:
                raise refuse(f"The {name} is given twice.", "Keep one.", f"values.{name}")
        for name, shares in self.shares.items():
            _check_names(name, shares, f"shares.{name}")
        return self


class Rule(Assumed):
    when: Who = Field(default_factory=Who)
    share: Share | None = None
    """Of those who meet `when`, the share that the rule is for. All, if left out."""
    count: Positive | None = None
    """Or their number."""

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if self.share is not None and self.count is not None:
            raise refuse("Both a share and a count are given.", "Keep one.", "count")
        if not (self.values or self.by_age or self.own or self.shares):
            raise refuse("This rule assumes nothing.", "Give it values, by_age, own or shares.")
        return self


class FormShare(Section):
    """A share of the pensioners, and the form in which they are paid."""

    share: Share
    when: Who = Field(default_factory=Who)
    survivor_share: Share | None = None
    certain_years: Annotated[Years, Field(le=50)] | None = None
    """Years of guaranteed payments left."""
    pop_up: Annotated[Number, Field(ge=1, le=3)] | None = None
    """What the pension is multiplied by if the beneficiary dies first."""


class Totals(Section):
    salary: Money | None = None
    benefit: Money | None = None
    monthly_benefit: Money | None = None
    contribution_balance: Money | None = None
    drop_balance: Money | None = None

    @model_validator(mode="after")
    def _one_period(self) -> Self:
        if self.benefit is not None and self.monthly_benefit is not None:
            raise refuse("The benefit is given twice.", "Keep one.", "monthly_benefit")
        return self

    @property
    def amounts(self) -> dict[str, float]:
        """By census column, with pensions yearly."""
        given = {name: getattr(self, name) for name in Totals.model_fields}
        if (monthly := given.pop("monthly_benefit")) is not None:
            given["benefit"] = 12 * monthly
        return {name: amount for name, amount in given.items() if amount is not None}


class Averages(Totals):
    age: Years | None = None
    service: Years | None = None


class Figures(Section):
    """Published membership figures, which the census is made to meet."""

    page: Page = None
    count: Positive | None = None
    total: Totals = Field(default_factory=Totals)
    average: Averages = Field(default_factory=Averages)
    scale: Flag = False
    """The tables give only a pattern, and are meant to be scaled to these figures."""

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        for name in self.total.amounts.keys() & self.average.amounts.keys():
            raise refuse(f"Both the total and the average {name} are given.", "Keep the total.", "average")
        return self


class CensusTotal(Figures):
    """Figures for members of several exhibits, or for some members of one."""

    of: Who


class PrintedTable(TableForms, TablePlace):
    file: str | None = None
    columns: dict[Heading, str] = Field(default_factory=dict)
    """The table's header for each column that it names in its own way."""
    multiply: Positive | None = None
    """A factor for the table's amounts, in place of any unit that it states: 12 for monthly ones."""


class AmountTable(PrintedTable):
    """Pay or pensions by age, by service or by both, printed apart from the counts."""

    file: str
    holds: Literal["averages", "totals"] = "averages"
    """What the figures are, in a table with service across the top."""


class PastPay(Section):
    salary_increase: Written
    """Yearly increases, inflation included: a number or a table."""
    wage_growth: YearlyRate
    """The part of them that all members get alike."""


class Contributions(Section):
    """Each is a number, or the rates that hold from some calendar years on."""

    rate: Share | ByYear
    interest: YearlyRate | ByYear = 0.0


class Exits(Section):
    rates: Written
    """Yearly chances of leaving service: a number or a table."""
    age: str | None = None
    """The band in which they hold."""
    service: str | None = None


class PastRetirement(Section):
    age: Age
    """The age at which pensions are taken to have started."""
    least_years: Years = 1.0
    """How long the youngest have been paid."""
    past_cola: YearlyRate | None = None
    """The yearly increase since, from which the pension's first amount is worked out."""
    compound: Flag = True


class InDrop(Section):
    years: Annotated[Number, Field(gt=0, le=20)]
    """The whole stay, over which today's members are spread evenly."""
    interest: YearlyRate = 0.0


class Exhibit(PrintedTable, Figures, Assumed):
    """Members who are known from one table of a report, or only by their totals."""

    like: str | None = None
    """Another exhibit, whose keys hold wherever this one is silent, but for its published figures."""
    codes: dict[Label, dict[str, str]] = Field(default_factory=dict)
    """What the table's own words for a status, sex, group or tier stand for."""
    amounts: list[AmountTable] = Field(default_factory=list)
    missing_amounts: Literal["average", "zero"] | None = None
    """For a cell with members and no amount, in a table whose other cells have one."""
    relative_amounts: ByAge | None = None
    """How amounts vary with age where the tables do not say, on any scale."""

    age_basis: Literal["last_birthday", "nearest_birthday"] = "last_birthday"
    service_basis: Literal["completed", "nearest", "whole"] = "completed"
    ages: str | Age | None = None
    """The range of ages, such as "50-99", of members whose age no table gives."""
    service: str | Age | None = None
    """Likewise for active members' service."""
    bands: dict[Literal["age", "service"], dict[str, str | Age]] = Field(default_factory=dict)
    """The range to use for a printed band, such as "65+" = "65-69"."""
    youngest_hire: Annotated[Age, Field(ge=10, le=60)] = 18
    exits: list[Exits] = Field(default_factory=list)
    """Thins active members out as service grows. The first entry whose bands hold gives a year's rate."""

    past_pay: PastPay | None = None
    contributions: Contributions | None = None
    rules: list[Rule] = Field(default_factory=list)
    forms: list[FormShare] = Field(default_factory=list)
    """The rest are paid for life only."""
    husband_older_by: Annotated[int, Field(strict=True, ge=-20, le=20)] = 3
    retirement: PastRetirement | None = None
    drop: InDrop | None = None

    @model_validator(mode="after")
    def _codes_known(self) -> Self:
        for label, codes in self.codes.items():
            _check_names(label, codes.values(), f"codes.{label}")
        return self


def with_likes(exhibits: Mapping[str, Exhibit]) -> dict[str, Exhibit]:
    """Each exhibit with the keys that it takes from an earlier one."""
    whole: dict[str, Exhibit] = {}
    for name, exhibit in exhibits.items():
        if exhibit.like is not None and exhibit.like not in whole:
            cure = suggest(exhibit.like, whole)
            raise refuse(
                f'No exhibit above this one is named "{exhibit.like}".', cure, f"exhibits.{name}.like"
            )
        whole[name] = exhibit if exhibit.like is None else _over(whole[exhibit.like], exhibit)
    return whole


def _over(base: Exhibit, exhibit: Exhibit) -> Exhibit:
    own = {key: getattr(exhibit, key) for key in exhibit.model_fields_set}
    taken = {key: getattr(base, key) for key in Exhibit.model_fields.keys() - Figures.model_fields.keys()}
    ways = ("values", "by_age", "shares")
    restated = {name for way in ways for name in getattr(exhibit, way)}
    for way in ways:
        taken[way] = {name: value for name, value in taken[way].items() if name not in restated}
    for key in own.keys() & {*ways, "own", "columns", "codes", "where", "bands"}:
        own[key] = taken[key] | own[key]
    return Exhibit.model_construct(exhibit.model_fields_set, **(taken | own))
