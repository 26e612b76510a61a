"""The usual names of census columns and codes. Only those with one meaning: the rest need a mapping."""

from valuation.model.members.census import COVER_COLUMNS, PAY_HISTORY_COLUMNS
from valuation.model.members.mapping import FIELDS


def _each(first: str, second: str) -> tuple[str, ...]:
    return tuple(f"{one} {other}" for one in first.split("|") for other in second.split("|"))


_BENEFICIARY = "beneficiary|benef|bene|spouse|joint annuitant|contingent annuitant"

SYNONYMS: dict[str, tuple[str, ...]] = {name: () for name in FIELDS if name not in COVER_COLUMNS} | {
    "id": (*_each("member|employee|participant|person|record|emp|ee|mbr", "id|no|number|num"), "id number"),
    "prior_id": ("previous id", "former id", "old id", "prior member id"),
    "status": (*_each("member|membership|participant|employee", "status"), "status code"),
    "sex": ("gender", "sex code", "gender code", "member sex", "member gender"),
    "beneficiary_sex": _each(_BENEFICIARY, "sex|gender"),
    "group": ("member group", "employee group", "assumption group"),
    "tier": ("benefit tier", "plan tier"),
    "birth_date": ("date of birth", "dob", "birthday", "born", "birth dt", "member dob", "member birth date"),
    "beneficiary_birth_date": _each(_BENEFICIARY, "birth date|date of birth|dob"),
    "hire_date": ("date of hire", "doh", "hired", "date hired", "hire dt"),
    "retirement_date": ("date of retirement", "dor", "date retired"),
    "drop_end_date": ("drop exit date",),
    "weight": ("count", "headcount", "number of members", "member count", "lives"),
    "service": (
        *_each("credited|creditable|total", "service"),
        *("years of service", "years of credited service", "service credit", "service years", "svc", "yos"),
    ),
    "service_months": ("months of service",),
    "salary": (
        *_each("annual|pensionable|covered|valuation", "salary|pay|compensation|earnings"),
        *("pay", "compensation", "earnings"),
    ),
    "contribution_balance": (
        "accumulated contributions",
        "contributions with interest",
        *_each("member|employee", "contribution balance"),
    ),
    "benefit": (*_each("annual|yearly", "benefit|pension"), "pension", "benefit amount"),
    "original_benefit": ("initial benefit", "original pension"),
    "start_age": ("commencement age", "benefit start age"),
    "survivor_share": _each("survivor|continuation|j&s", "percent|pct|percentage|fraction|%"),
    "age": ("attained age", "current age", "age band", "age group", "age/service"),
    "beneficiary_age": _each(_BENEFICIARY, "age"),
    **{name: (name.replace("pay", "salary"),) for name in PAY_HISTORY_COLUMNS},
}
COVER_SYNONYMS: dict[str, tuple[str, ...]] = {
    "coverage": ("coverages", "cover", *_each("retiree|member", "coverage|cover")),
    "spouse_coverage": _each("spouse|spouses|spousal|beneficiary", "coverage|coverages|cover"),
}
GRID_SYNONYMS = SYNONYMS | {
    # For one member, "Average Salary" is the final average and not the year's pay.
    "salary": (*SYNONYMS["salary"], *_each("average|avg", "salary|pay|compensation|earnings")),
    "benefit": (*SYNONYMS["benefit"], *_each("average|avg", "benefit|pension")),
    "service": (*SYNONYMS["service"], "service band", "service group"),
    "weight": (*SYNONYMS["weight"], "number", "members"),
}
GRID_TOTALS = {
    "salary": (*_each("total|aggregate", "salary|salaries|pay|payroll|compensation|earnings"), "payroll"),
    "benefit": _each("total|aggregate", "benefit|benefits|pension|pensions"),
}
"""What a grid calls a cell's total. Such a column is read only if no other has the average."""

SEX_SPELLINGS: dict[str, tuple[str, ...]] = {
    "F": ("female", "females", "woman", "women"),
    "M": ("male", "males", "man", "men"),
}
STATUS_SPELLINGS: dict[str, tuple[str, ...]] = {
    "active": ("actives", "active member", "active employee", "contributing"),
    "deferred": (
        *("deferred vested", "vested deferred", "terminated vested", "vested terminated", "term vested"),
        *("vested termination", "inactive vested", "vested inactive"),
    ),
    "refund_due": (
        *("due a refund", "due refund", "terminated nonvested", "nonvested terminated"),
        *("inactive nonvested", "nonvested inactive"),
    ),
    "retired": ("retiree", "retirees", "service retiree", "service retirement", "pensioner"),
    "disabled": ("disability", "disabled retiree", "disability retiree", "disability retirement"),
    "survivor": ("survivors", "beneficiary", "surviving spouse", "widow", "widower"),
    "drop": ("in drop", "drop participant"),
}
