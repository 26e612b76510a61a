"""Guesses at what a census's headers and codes mean. They go into a draft for a person to read, and are
never applied in silence."""

import re
from collections.abc import Sequence

from valuation.inputs.census.columns import SEX_SPELLINGS, STATUS_SPELLINGS, SYNONYMS
from valuation.inputs.tables import Table, fold
from valuation.inputs.tables.cells import distinct
from valuation.inputs.tables.header import Wanted
from valuation.model.arrays import Mask
from valuation.model.members.census import PAY_HISTORY_COLUMNS
from valuation.model.members.mapping import UNKNOWN

MOST_CODES = 30
"""A column with more distinct values than this does not hold codes, and none of them is copied."""
_SPOUSE = r"(spouse|^sp |benef(?!it)|\bbene?\b|joint|contingent)"
_BIRTH = r"(birth|dob|born|\bbdate|\bbth|\bbrth)"
_SEX = r"(sex|gender|gndr)"
_SERVICE = r"(service|svc|\bserv\b|\bsrv)"
_PAY = r"(\bsal\b|salar|\bpay\b|\bcomp\b|compens|earn|wage)"
_PENSION = r"(benefit|pension\b|annuity|allowance|\bben\b)"
# Searched in a header's lowercase words. The first that fits takes the header.
_PATTERNS = {
    "": r"name|ssn|social sec|address|phone|mail|frequency|grade",
    "beneficiary_birth_date": rf"{_SPOUSE}.*{_BIRTH}|{_BIRTH}.*{_SPOUSE}",
    "beneficiary_sex": rf"{_SPOUSE}.*{_SEX}|{_SEX}.*{_SPOUSE}",
    "survivor_share": r"(surv|continu|j s).*(share|pct|percent|fraction|%)",
    "birth_date": _BIRTH,
    "sex": _SEX,
    "hire_date": r"hire|\bdoh\b|(entry|membership|employment) (date|dt)",
    "retirement_date": r"\bret\w* (date|dt)",
    "status": r"^(?!.*(marital|date|dt)).*(\bstat\b|status|\bsts\b|(member|record) type)",
    "service_months": rf"^(?=.*{_SERVICE})(?=.*(month|\bmos?\b|\bmths?\b))",
    "service": rf"^(?!.*(date|\bdt\b)).*{_SERVICE}",
    "contribution_balance": r"contrib.*(bal|accum|interest)|accum.*contrib|^(ee |member )?(balance|bal)$",
    "benefit": rf"^(?!.*(date|\bdt\b|type|code|form|option|\bage|tier|orig)).*{_PENSION}",
    "salary": rf"^(?!.*(date|\bdt\b|type|code|status)).*{_PAY}",
    "id": r"^(?!.*(employer|spouse|plan|dept)).*(\bid\b|(emp|mem|mbr|part)\w* ?(no|num|nbr|number|#)$)",
}
_STATUS_CODES = {
    "active": r"a|ac|act|actv|active.*",
    "retired": r"r|rt|ret|rtd|retd|sr|retire.*|service",
    "deferred": r"v|tv|vt|dv|def|defr|defer.*|vest.*|termvest.*",
    "disabled": r"di|dis|dsb|disb|disab.*",
    "survivor": r"s|b|ben|bene|benef.*|sur|surv.*",
    "refund_due": r"nv|nonvest.*|refund|rd",
}


def _words(header: str) -> str:
    return " ".join(re.findall(r"[a-z]+|[0-9]+|[#%]", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()))


def guess_columns(headers: Sequence[str]) -> dict[str, list[str]]:
    """The headers that could be each census column, the likeliest first."""
    known = Wanted(SYNONYMS, (), {}).names
    sure: dict[str, list[str]] = {}
    likely: dict[str, list[str]] = {}
    pay_by_year = {}
    for header in headers:
        words = _words(header)
        if fold(header) in known:
            name = known[fold(header)][0]
            sure.setdefault(name, []).insert(0 if fold(header) == fold(name) else len(headers), header)
        elif re.search(_PAY, words) and (dated := re.search(r"\b(19|20)\d\d\b", words)):
            pay_by_year[int(dated[0])] = header
        elif name := next((name for name, pattern in _PATTERNS.items() if re.search(pattern, words)), ""):
            likely.setdefault(name, []).append(header)
    guesses = likely | sure
    for year, header in sorted(pay_by_year.items(), reverse=True):
        if (back := max(pay_by_year) - year) < len(PAY_HISTORY_COLUMNS) and len(pay_by_year) > 1:
            guesses.setdefault(PAY_HISTORY_COLUMNS[back], [header])
        guesses.setdefault("salary", [header])
    return guesses


def is_usual(name: str, text: str) -> bool:
    spellings = STATUS_SPELLINGS if name == "status" else SEX_SPELLINGS
    return any(fold(text) == fold(one) for choice, others in spellings.items() for one in (choice, *others))


def status_headers(table: Table) -> list[str]:
    """The columns, under whatever header, in which at least two statuses are spelled out."""
    usual = {fold(one): status for status, others in STATUS_SPELLINGS.items() for one in (status, *others)}
    return [
        header
        for header in table.headers
        if len(texts := distinct(table.column(header).cells)[0]) <= MOST_CODES
        and len({usual[word] for word in map(fold, texts) if word in usual}) > 1
    ]


def guess_status(code: str, rows: Mask, table: Table, columns: dict[str, str]) -> str:
    """From the code's letters; else from its records, if they all have pay and no pension."""
    for status, pattern in _STATUS_CODES.items():
        if re.fullmatch(pattern, fold(code)) or fold(code) in map(fold, STATUS_SPELLINGS[status]):
            return status
    paid, pensioned = (table.numbers(columns.get(name, ""))[rows] > 0 for name in ("salary", "benefit"))
    return "active" if "benefit" in columns and paid.all() and not pensioned.any() else UNKNOWN
