"""One-dimensional roots. Importing scipy's solvers would take longer than a whole valuation."""

from collections.abc import Callable


def solve(function: Callable[[float], float], low: float, high: float, tolerance: float = 1e-13) -> float:
    """Where `function` crosses 0 between `low` and `high`, by Ridders' method."""
    at_low, at_high = function(low), function(high)
    if at_low == 0 or at_high == 0:
        return low if at_low == 0 else high
    if not at_low * at_high < 0:
        raise ArithmeticError(f"no root between {low:g} and {high:g}")
    root = float("inf")
    for _ in range(200):
        middle = (low + high) / 2
        at_middle = function(middle)
        direction = 1 if at_low > at_high else -1
        last = root
        root = middle + (middle - low) * direction * at_middle / (at_middle**2 - at_low * at_high) ** 0.5
        at_root = function(root)
        if at_root == 0 or abs(root - last) <= tolerance * max(1.0, abs(root)):
            break
        if at_middle * at_root < 0:
            low, at_low, high, at_high = middle, at_middle, root, at_root
        elif at_low * at_root < 0:
            high, at_high = root, at_root
        else:
            low, at_low = root, at_root
    return float(root)
