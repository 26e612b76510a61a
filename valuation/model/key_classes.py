"""Whether a key of the plan file is a benefit term, an assumption or a method.

The class decides how a change in the key is amortized and expensed. It is declared with the key, as in
`service_load: Annotated[Load, ASSUMPTION]`. A key with no marker has the class of the table that holds it, so
every key of the plan itself needs one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

ChangeClass = Literal["benefit", "assumption", "method"]
KeyClass = ChangeClass | Literal["data"]


@dataclass(frozen=True)
class Classed:
    key_class: KeyClass


BENEFIT = Classed("benefit")
"""What the plan promises."""
ASSUMPTION = Classed("assumption")
"""An estimate of what will happen."""
METHOD = Classed("method")
"""How costs and assets are measured, and how they are paid for."""
DATA = Classed("data")
"""A fact of the year, a description of its census, or a matter of presentation. It is new each year, and that is
no change."""


def declared_class(field: FieldInfo) -> KeyClass | None:
    return next((each.key_class for each in field.metadata if isinstance(each, Classed)), None)


def classes_of(
    section: type[BaseModel], inherited: KeyClass | None = None
) -> Iterator[tuple[str, KeyClass | None]]:
    """Every key at any depth, by its dotted name without the names of groups or tiers, with its class."""
    for key, field in section.model_fields.items():
        key_class = declared_class(field) or inherited
        yield key, key_class
        for inner in dict.fromkeys(_sections_in(field.annotation)):
            yield from ((f"{key}.{name}", each) for name, each in classes_of(inner, key_class))


def _sections_in(hint: Any) -> Iterator[type[BaseModel]]:
    if not get_args(hint) and isinstance(hint, type) and issubclass(hint, BaseModel):
        yield hint
    for each in get_args(hint):
        yield from _sections_in(each)
