"""Restates a rule so that members who meet it at the same ages look alike.

`age >= 55 + census.wait` turns on a figure that may differ for every member, but only its whole part matters.
"""

from valuation.model.formulas import facts
from valuation.model.formulas.nodes import Node, floor, node, total

_KEEP_WHOLE = ("+", "-", "*", "min", "max")


def on_whole_years(rule: Node) -> Node:
    return _restated(rule, {})


def _restated(part: Node, done: dict[Node, Node]) -> Node:
    if (
        not (part.uses & facts.OF_THE_MEMBER and part.uses & facts.OF_THE_CAREER)
        or part.op in facts.OVER_RULES
    ):
        return part
    if part not in done:
        args = [_restated(each, done) for each in part.args]
        done[part] = node(part.op, *args, value=part.value, source=part.source)
        if part.op in ("<", "<="):
            terms = [*_terms(args[1], 1), *_terms(args[0], -1)]
            varying = [(sign, each) for sign, each in terms if each.uses & facts.OF_THE_CAREER]
            if all(_is_whole(each) for _, each in varying):
                own = total(sign * each for sign, each in terms if (sign, each) not in varying)
                least = 0 - floor(own) if part.op == "<=" else floor(0 - own) + 1
                done[part] = total(sign * each for sign, each in varying) >= least
    return done[part]


def _terms(part: Node, sign: int) -> list[tuple[int, Node]]:
    if part.op not in ("+", "-") or not part.uses & facts.OF_THE_CAREER:
        return [(sign, part)]
    return _terms(part.args[0], sign) + _terms(part.args[1], sign if part.op == "+" else -sign)


def _is_whole(part: Node) -> bool:
    if part.op in _KEEP_WHOLE:
        return all(map(_is_whole, part.args))
    if part.op == "number":
        return part.value % 1 == 0
    return part.op == "floor" or part in (facts.AGE, facts.WHOLE_YEARS, facts.AGE_TODAY)
