"""Where a table states the unit of a column, from the nearest place to the farthest."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from valuation.inputs.tables.table import Table
from valuation.inputs.tables.unit_words import (
    Dimension,
    Mention,
    Unit,
    is_only_units,
    mentions,
    plain,
    units_in,
    without_units,
)
from valuation.model.findings import shortened

SUBJECTS = {
    "pay": r"salar\w*|(?<!pension )(?<!benefit )pay(?:roll)?|wages?|earnings|compensation",
    "pension": r"benefits?|pensions?(?! (?:plan|fund|system|board))|annuit(?:y|ies)|allowances?|payments?",
    "balance": r"balances?|accounts?|contributions?",
    "service": r"service|svc",
    "age": r"ages?",
    "count": r"counts?|numbers?|headcounts?",
}
"""What a title or a footnote may be speaking of, where it does not speak of every figure."""
_AMOUNT = rf"(?:amounts?|figures|values|dollars|{SUBJECTS['pay']}|{SUBJECTS['pension']}|contributions?)"
_A_DOCUMENT = r" (?:\w+ ){0,2}(?:report|extract|export|file|run|register|valuation|statement|data|census)\b"
_CLAUSES = re.compile(r";|\.(?: |$)|\n")
_EXCEPT = re.compile(r"\b(?:except|excluding|other than|apart from)\b")


@dataclass(frozen=True)
class Statement:
    """`near` is true of what stands on the column itself, and false of what is said of the whole table."""

    units: tuple[Unit, ...]
    place: str
    text: str
    near: bool

    def __str__(self) -> str:
        return f'{self.place} "{shortened(self.text)}"'


def statements(table: Table, name: str, dimension: Dimension, subject: str = "") -> list[Statement]:
    """`subject` is the key in SUBJECTS of what the column holds, if it is one of those."""
    column, body = table.column(name), table.body
    if column.converted:
        return []
    near = [
        *(("the cells' format", text) for text in column.formats),
        ("the row of units", column.caption),
        ("the header", column.header),
        *(("the banner", text) for text in column.above),
    ]
    far = [
        # A lone "Monthly" is the first line of one header, and no banner over the next ones.
        *(("the banner", text) for text in column.spanned if dimension == "ratio" or " " in text),
        *(("the title", text) for text in reversed(body.titles)),
        *(("the note", text) for text in body.footnotes),
        ("the sheet's name", body.sheet),
    ]
    others = [header for header in table.headers if header != column.header]
    found = [
        *(Statement(_of(units_in(text), dimension), place, text, True) for place, text in near),
        *(
            Statement(
                _of(list(_said(place, text, column.header, subject, others)), dimension), place, text, False
            )
            for place, text in far
        ),
    ]
    return [each for each in found if each.units]


def _of(units: list[Unit], dimension: Dimension) -> tuple[Unit, ...]:
    return tuple(unit for unit in dict.fromkeys(units) if unit.dimension == dimension)


def _said(place: str, text: str, header: str, subject: str, others: list[str]) -> Iterator[Unit]:
    """The units that a line of words gives to one column."""
    for sentence in _CLAUSES.split(plain(text)):
        sentence, *excepted = _EXCEPT.split(sentence, 1)
        if excepted and _names(excepted[0], header, subject):
            continue
        # "Pay in thousands and service in months" is two clauses; "Pay and benefits in thousands" is one.
        parts = re.split(r", | and ", sentence)
        for clause in parts if sum(bool(mentions(part)) for part in parts) > 1 else [sentence]:
            own = _names(clause, header, subject)
            for each in mentions(clause):
                if _is_a_unit(each, place, subject) and (
                    own or not _of_another(clause, each, subject, others)
                ):
                    yield each.unit


def _names(clause: str, header: str, subject: str) -> bool:
    words = re.sub(r"\brates?\b|[^\w ]", "", without_units(header)).strip()
    named = len(words) > 2 and not words.isdigit() and re.search(rf"\b{re.escape(words)}", clause)
    return bool(named or (subject and re.search(rf"\b(?:{SUBJECTS[subject]})\b", clause)))


def _of_another(clause: str, mention: Mention, subject: str, others: list[str]) -> bool:
    """Whether a clause that does not name a column is about some other one."""
    if mention.unit.dimension == "length":
        return True
    if re.search(r"\b(?:all|amounts|figures|dollars)\b|\$", clause) and mention.unit.dimension == "size":
        return subject == "count"
    if subject:
        rivals = (words for key, words in SUBJECTS.items() if key not in (subject, "age", "service"))
        return subject == "count" or any(re.search(rf"\b(?:{words})\b", clause) for words in rivals)
    labels = r"\b(?:ages?|service|years?|sex|gender|(?:fe)?males?|scenario|maturity|term)\b"
    return any(_names(clause, other, "") for other in others if not re.search(labels, plain(other)))


def _is_a_unit(mention: Mention, place: str, subject: str) -> bool:
    """A title or a note has these words in other senses too: "Monthly report", "the percent married"."""
    before, after = mention.before, mention.after
    if is_only_units(before + mention.text + after) or re.search(r"[(\[][^)\]]{0,25}$", before):
        return True
    match mention.unit.dimension:
        case "period":
            return not re.match(_A_DOCUMENT, after) and bool(
                re.match(rf" (?:\w+ ){{0,2}}{_AMOUNT}\b", after)
                or re.search(rf"\b{_AMOUNT} (?:\w+ ){{0,3}}$", before)
            )
        case "length":
            named = SUBJECTS.get(subject, "$^")
            return bool(
                re.search(rf"\b(?:{named})\b[^,]{{0,25}} in (?:\w+ )?$", before)
                or re.match(rf" of (?:\w+ )?(?:{named})\b", after)
            )
        case "ratio" if mention.unit.factor == 1 or (place == "the note" and mention.unit.factor == 1e-2):
            return mention.text[-1].isdigit() or bool(re.search(r"\b(?:in|as|are|is)(?: an?)? $", before))
    return True
