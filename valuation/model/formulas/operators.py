"""A formula's operators and plain functions, in terms of the few operations that are ever worked out."""

from collections.abc import Callable

from valuation.model.formulas.nodes import ONE, Node, floor, nearest, node, when

_TESTS = ("<", "<=", "=", ">=", ">", "<>", "and", "or", "not")


def as_test(written: Node, value: Node) -> Node:
    """1 or 0. `written` is the part of the formula that `value` comes from."""
    while written.op == "definition":
        written = written.args[0]
    return value if written.op in _TESTS else when(value, 1, 0)


def lowered(tree: Node, meaning: Callable[[Node], Node]) -> Node:
    """`meaning` is asked for each name, table and function that depends on the member or the plan."""
    op = tree.value if tree.op == "call" else tree.op
    if tree.op == "number":
        return tree
    if tree.op == "name" or op not in _PLAIN:
        return meaning(tree)
    args = [lowered(each, meaning) for each in tree.args]
    match op:
        case "definition":
            return args[0]
        case "/" | "^":
            return node(op, *args, source=tree.source)
        case "negative":
            return node("-", 0, args[0])
        case ">" | ">=":
            return node(op.replace(">", "<"), args[1], args[0])
        case "<>":
            return ~node("=", *args)
        case "not":
            return ~args[0]
        case "and":
            return args[0] & as_test(tree.args[1], args[1])
        case "or":
            return args[0] | as_test(tree.args[1], args[1])
        case "min" | "max":
            return _in_pairs(op, args)
        case "ceiling":
            return 0 - floor(0 - args[0])
        case "round":
            scale = node("^", 10, nearest(args[1]), source=tree.source) if args[1:] else ONE
            return nearest(args[0] * scale) / scale
        case "abs":
            return node("max", args[0], 0 - args[0])
    return node(op, *args)


def _in_pairs(op: str, args: list[Node]) -> Node:
    """As a balanced tree, so that many arguments add little depth."""
    half = len(args) // 2
    return node(op, _in_pairs(op, args[:half]), _in_pairs(op, args[half:])) if half else args[0]


_PLAIN = {
    *_TESTS,
    *("definition", "+", "-", "*", "/", "^", "negative"),
    *("if", "min", "max", "floor", "ceiling", "round", "abs", "if_blank"),
}
