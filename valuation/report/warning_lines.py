"""A plan's warnings, for a terminal or a notebook."""

from valuation.model.warnings.sifted import Warnings
from valuation.model.words import counted


def warning_lines(warnings: Warnings, plan_name: str = "") -> list[str]:
    """`plan_name` tells plans apart, where several are shown together."""
    of = f" for {plan_name}" if plan_name else ""
    lines = [f"Warning{of} [{each.code}] {each.message}" for each in warnings.standing]
    for code in dict.fromkeys(each.code for each in warnings.accepted):
        count = sum(each.code == code for each in warnings.accepted)
        lines.append(f"Accepted{of} [{code}], {counted(count, 'warning')}: {warnings.reasons[code]}")
    return lines + [f"Note{of}: {not_needed_note(code)}" for code in warnings.not_needed]


def not_needed_note(code: str) -> str:
    return f"accepted.{code} is not needed, since nothing raised that warning. It can be removed."
