"""Values by benefit."""

from typing import Self


class Paid(dict[str, float]):
    """What each benefit is worth today, by its name or its key in the tier. They add, and take shares."""

    def __add__(self, other: "Paid") -> "Paid":
        return Paid(self | {name: self.get(name, 0.0) + value for name, value in other.items()})

    def __rmul__(self, share: float) -> Self:
        return type(self)({name: share * value for name, value in self.items()})

    @property
    def total(self) -> float:
        return sum(self.values())
