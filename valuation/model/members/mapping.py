"""The [census] section: how a plan's own files become a census."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from valuation.model.assumptions.table_forms import TableForms, TablePlace
from valuation.model.members.census import (
    CHOICE_COLUMNS,
    DATE_COLUMNS,
    NUMBER_COLUMNS,
    PAY_HISTORY_COLUMNS,
    SEXES,
    STATUSES,
    TEXT_COLUMNS,
)
from valuation.model.members.exhibits import CensusTotal, Exhibit
from valuation.model.problems import Problems, suggest
from valuation.model.section import Age, Count, Date, Money, Number, Section, Share, Years, refuse

STAND_INS = {"age": "birth_date", "beneficiary_age": "beneficiary_birth_date", "service_months": "service"}
"""Columns that a file may have in place of the census's own."""
NUMBERS = (*NUMBER_COLUMNS, *PAY_HISTORY_COLUMNS)
FIELDS = (*TEXT_COLUMNS, *CHOICE_COLUMNS, *DATE_COLUMNS, *NUMBERS, *STAND_INS)
YEARLY_AMOUNTS = (
    "salary",
    "benefit",
    "original_benefit",
    "pop_up_benefit",
    "supplement",
    *PAY_HISTORY_COLUMNS,
)
AMOUNTS = (*YEARLY_AMOUNTS, "contribution_balance", "account_balance", "refund_guarantee", "drop_balance")
UNKNOWN = "?"
"""What a drafted mapping says of a code that it cannot guess."""
OMIT = "omit"
"""What a status code stands for if its records are not members: the dead, or those refunded."""


def _among(known: tuple[str, ...]) -> AfterValidator:
    """A list's items, or a table's keys, must be census columns."""

    def check(names: Any) -> Any:
        problems = Problems()
        for name in names:
            if name not in known:
                key = name if isinstance(names, dict) else ""
                problems.add(
                    "", key, f'"{name}" is not a census column that can stand here.', suggest(name, known)
                )
        problems.refuse_if_any()
        return names

    return AfterValidator(check)


class CensusGrid(Section):
    """Cells by age and service, as a valuation report prints them."""

    ages: dict[str, Years] = Field(default_factory=dict)
    """The age to use for a band, in place of its middle. An open band such as "65+" needs one."""
    service: dict[str, Years] = Field(default_factory=dict)
    """Likewise for service."""
    totals: Annotated[list[str], _among(AMOUNTS)] = Field(default_factory=list)
    """The columns that hold a cell's total, not its average."""
    salary_file: str | None = None
    """For a grid of counts with service across the top: the grid of pay that matches it."""
    salary_sheet: str | None = None


class CensusFile(TableForms, TablePlace):
    """One file or sheet."""

    file: str | None = None
    columns: Annotated[dict[str, str], _among(FIELDS)] = Field(default_factory=dict)
    """The file's header for each census column that it names in its own way."""
    codes: Annotated[dict[str, dict[str, str]], _among(CHOICE_COLUMNS)] = Field(default_factory=dict)
    """For status, sex, group and tier: what each of the file's codes stands for."""
    values: Annotated[dict[str, Number | str | Date], _among(FIELDS)] = Field(default_factory=dict)
    """Every record's value, for a column that the file lacks."""
    blanks: Annotated[dict[str, list[Number | str | Date]], _among(FIELDS)] = Field(default_factory=dict)
    """What the file writes in a column when it has no value."""
    monthly: Annotated[list[str], _among(YEARLY_AMOUNTS)] = Field(default_factory=list)
    """The columns that hold monthly amounts."""
    multiply: Annotated[dict[str, Annotated[Number, Field(gt=0, le=1e9)]], _among(NUMBERS)] = Field(
        default_factory=dict
    )
    """A factor for a column in other units: 26 for biweekly pay, 0.01 for percentages."""
    unused: list[str] = Field(default_factory=list)
    """Headers to pass over although they look like census columns."""
    positions: Annotated[
        dict[
            str, Annotated[list[Annotated[Count, Field(ge=1, le=100_000)]], Field(min_length=2, max_length=2)]
        ],
        _among(FIELDS),
    ] = Field(default_factory=dict)
    """For a fixed-width file: each column's first and last character, counting from 1."""
    skip_lines: Annotated[Count, Field(le=1000)] = 0
    """The lines above a fixed-width file's first record."""
    grid: CensusGrid | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = Problems()
        for name, known in (("status", (*STATUSES, OMIT)), ("sex", SEXES), ("beneficiary_sex", SEXES)):
            for code, meaning in self.codes.get(name, {}).items():
                if meaning == UNKNOWN:
                    cure = f"Replace the {UNKNOWN} with one of: {', '.join(known)}."
                    problems.add(
                        "", f"codes.{name}.{code}", "The draft could not tell what this means.", cure
                    )
                elif meaning not in known:
                    cure = f"Put the file's code on the left. {suggest(meaning, known)}"
                    problems.add("", f"codes.{name}.{code}", f'"{meaning}" is not a {name}.', cure)
        for name, (first, last) in self.positions.items():
            if first > last:
                problems.add("", f"positions.{name}", "It ends before it starts.", "Give [first, last].")
        problems.refuse_if_any()
        return self


class SexFill(Section):
    female_share: Share


class BirthDateFill(Section):
    entry_age: Age | None = None
    """For an active member, whose age is then this plus service."""
    age: Age | None = None
    """For anyone else."""


class BeneficiaryBirthDateFill(Section):
    husband_older_by: Annotated[int, Field(strict=True, ge=-20, le=20)]
    """Years. A beneficiary of the member's own sex gets the member's age."""


class Fill(Section):
    """Rules for values that a record needs and lacks. Without a rule, such a record is refused."""

    sex: SexFill | None = None
    birth_date: BirthDateFill | None = None
    service: Literal["hire_date"] | Years | None = None
    salary: Literal["cell_average"] | Money | None = None
    benefit: Literal["cell_average"] | Money | None = None
    contribution_balance: Literal["cell_average"] | Money | None = None
    start_age: Annotated[Age, Field(le=100)] | None = None
    beneficiary_sex: Literal["opposite"] | None = None
    beneficiary_birth_date: BeneficiaryBirthDateFill | None = None


class Thresholds(Section):
    """Where a value becomes a warning."""

    youngest_hire: Age = 15
    oldest_active: Age = 85
    oldest_pensioner: Age = 105
    youngest_retiree: Age = 38
    pay_ratio: Annotated[Number, Field(gt=1)] = 5.0
    """Pay above this multiple of its group's median, or below the median divided by twice this."""
    pension_per_year: Annotated[Number, Field(gt=0)] = 0.15
    """A pension above this share of the actives' median pay for each year of service."""
    pay_change: Annotated[Number, Field(gt=0)] = 0.3
    """A rise or fall in pay since last year."""
    pension_change: Annotated[Number, Field(gt=0)] = 0.1
    """A rise in a pension since last year. Any fall is a warning."""


class CensusMapping(CensusFile):
    """What is set here holds for each of `files` that does not set it itself."""

    files: list[CensusFile] = Field(default_factory=list)
    exhibits: dict[str, Exhibit] = Field(default_factory=dict)
    """Members who are known only from a report's tables or totals, beside or in place of the files."""
    totals: list[CensusTotal] = Field(default_factory=list)
    """Published figures that the members of several exhibits are made to meet."""
    fill: Fill = Field(default_factory=Fill)
    corrections: str | list[str] = Field(default_factory=list)
    """Workbooks of questions, with the answers filled in."""
    exits: str | None = None
    """A table of the ids of those who died or were paid out since last year, which screening then expects."""
    warnings: Thresholds = Field(default_factory=Thresholds)

    @model_validator(mode="after")
    def _names_its_files(self) -> Self:
        if self.totals and not self.exhibits:
            raise refuse("Only exhibits are made to meet totals.", "Remove this key.", "totals")
        if self.has_only_exhibits:
            for key in sorted(self.model_fields_set & CensusFile.model_fields.keys()):
                raise refuse(
                    "This key is for a census file, and none is named.", "Move it to an exhibit.", key
                )
        elif self.file is None and not (self.files and all(part.file for part in self.files)):
            raise refuse("No file is named.", "Give `file` here, or in each of `files`.", "file")
        if self.file and self.files and all(part.file for part in self.files):
            fault = "This file would not be read, since each of `files` names its own."
            raise refuse(fault, "List it among `files`, or remove it.", "file")
        return self

    @property
    def has_only_exhibits(self) -> bool:
        return bool(self.exhibits) and self.file is None and not self.files

    @property
    def parts(self) -> list[CensusFile]:
        """Each file, with the settings that it inherits."""
        shared = {key: getattr(self, key) for key in CensusFile.model_fields}
        parts = []
        for part in [] if self.has_only_exhibits else self.files or [CensusFile()]:
            own = {key: getattr(part, key) for key in part.model_fields_set}
            merged = {key: shared[key] | value for key, value in own.items() if isinstance(value, dict)}
            parts.append(part.model_copy(update=shared | own | merged))
        return parts
