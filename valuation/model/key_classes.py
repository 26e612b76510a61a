"""Whether a key of the plan file is a benefit term, an assumption or a method.

The class decides how a change in the key is amortized and expensed. It is declared with the key, as in
`service_load: Annotated[Load, ASSUMPTION]`. A key with no marker has the class of the table that holds it, so
every key of the plan itself needs one.
"""

from dataclasses import dataclass
from typing import Literal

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
