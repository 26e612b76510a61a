"""The keys of the plan file, as the model declares them."""

from typing import Literal, get_args, get_origin

from valuation.model.formulas.formula import OrFormula
from valuation.model.section import Section


def parts_of(field):
    """Every type and mark within a field's annotation."""
    waiting = [field.annotation, *field.metadata]
    while waiting:
        yield (part := waiting.pop())
        if get_origin(part) is not Literal:
            waiting += [part.written] if isinstance(part, OrFormula) else get_args(part)


def sections_in(field):
    return [part for part in parts_of(field) if isinstance(part, type) and issubclass(part, Section)]


def formula_terms(field):
    """If the key takes a formula."""
    return next((part for part in parts_of(field) if isinstance(part, OrFormula)), None)


def choices_in(field):
    return [word for part in parts_of(field) if get_origin(part) is Literal for word in get_args(part)]


def declaring(section, key):
    """The section that first has the key, among those that this one is built on."""
    return [each for each in section.__mro__ if key in getattr(each, "model_fields", ())][-1]
