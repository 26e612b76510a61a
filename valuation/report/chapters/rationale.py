"""Who set each assumption and method, on what evidence, and what the signing actuary says of it."""

from valuation.model.difference_words import topic_of
from valuation.model.plan import Plan
from valuation.model.rationale import EVERY_OTHER, Rationale, rationale_for
from valuation.report.document import Chapter
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import TEXT, listed, long_date
from valuation.report.wording.phrases import name, sentences

KEY, TITLE = "rationale", "Basis for the assumptions"
SETTERS = {"actuary": "The actuary", "board": "The board", "law": "Law"}
OPINIONS = {"reasonable": "Reasonable", "unreasonable": "Not reasonable", "none": "None given"}
_PRESCRIBED = {"law": "prescribed by law", "board": "set by the board"}


def rationale_chapter(plan: Plan) -> Chapter:
    if not plan.rationale:
        needs = (
            "It needs a [rationale] section in the plan file, with each assumption’s source and who set it."
        )
        return Chapter(KEY, TITLE, needs=needs)
    rows = []
    for key, each in _entries(plan).items():
        label = (
            _label(plan, key) if key != EVERY_OTHER else "All others" if len(plan.rationale) > 1 else "All"
        )
        evidence = sentences(
            each.source,
            each.study_date and f"the experience study is dated {long_date(each.study_date)}",
            each.reason,
        )
        rows.append(
            row(label, SETTERS[each.set_by or "actuary"], evidence or "Not stated.", OPINIONS[each.judged])
        )
    heads = ("Assumption or method", "Set by", "Source and rationale", "Actuary’s opinion")
    return Chapter(
        KEY,
        TITLE,
        [
            "Actuarial Standards of Practice Nos. 27 and 41 ask who chose each significant assumption, and on "
            "what evidence.",
            Exhibit(
                "Source of the assumptions and methods",
                [Column(head, TEXT) for head in heads],
                rows,
                sheet="Rationale",
            ),
        ],
    )


def opinion(plan: Plan) -> str:
    """For the letter. It calls reasonable only what the actuary set, or has said is."""
    entries = _entries(plan)
    rest = entries.pop(EVERY_OTHER)

    def those(keys: list[str], with_rest: bool) -> str:
        words = [_in_a_sentence(_label(plan, key)) for key in keys]
        if with_rest:
            return (
                "all the assumptions and methods"
                if len(keys) == len(entries)
                else listed([*words, "all the assumptions and methods not named here"])
            )
        return listed(words)

    parts = []
    for setter, words in _PRESCRIBED.items():
        keys = [key for key, each in entries.items() if each.set_by == setter]
        if keys or rest.set_by == setter:
            verb = "is" if len(keys) == 1 and rest.set_by != setter else "are"
            parts.append(f"the following {verb} {words}: {those(keys, rest.set_by == setter)}")
    by_opinion = {
        judged: [key for key, each in entries.items() if each.judged == judged] for judged in OPINIONS
    }
    for judged, words in (
        (
            "unreasonable",
            "in our opinion the following significantly conflicts with what would be reasonable for this purpose",
        ),
        ("none", "we express no opinion on the following"),
    ):
        if by_opinion[judged] or rest.judged == judged:
            parts.append(f"{words}: {those(by_opinion[judged], rest.judged == judged)}")
    if rest.judged == "reasonable":
        other = "other " * (len(by_opinion["reasonable"]) < len(entries))
        parts.append(
            f"in our opinion the {other}assumptions are reasonable, both singly and together, and the {other}methods "
            "suit the purposes above"
        )
    elif by_opinion["reasonable"]:
        parts.append(f"we consider the following reasonable: {those(by_opinion['reasonable'], False)}")
    return sentences(*parts)


def _entries(plan: Plan) -> dict[str, Rationale]:
    keys = [*(key for key in plan.rationale if key != EVERY_OTHER), EVERY_OTHER]
    return {key: rationale_for(plan.rationale, key) for key in keys}


def _label(plan: Plan, key: str) -> str:
    """Its topic, if no other entry has that one."""
    shared = [other for other in plan.rationale if topic_of(other) == topic_of(key)]
    return topic_of(key) if len(shared) == 1 else name(key)


def _in_a_sentence(label: str) -> str:
    return label if label[1:2].isupper() else label[0].lower() + label[1:]
