"""Counts and lists, as messages and reports word them."""

from collections.abc import Sequence


def counted(count: float, noun: str) -> str:
    """To the nearest whole: "1 record", "1,200 records"."""
    return f"1 {noun}" if round(count) == 1 else f"{round(count):,} {noun}s"


def abridged(names: Sequence[str], most: int = 30) -> str:
    return ", ".join([*names[:most], "…"] if len(names) > most else names)
