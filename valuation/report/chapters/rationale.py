"""Who set each assumption and method, on what evidence, and what the signing actuary says of it."""

from collections.abc import Callable

from valuation.model.difference_words import topic_of
from valuation.model.plan import Plan
from valuation.model.rationale import EVERY_OTHER, Rationale, rationale_for
from valuation.model.words import in_a_sentence, listed, long_date, name, sentences
from valuation.report.document import Chapter
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import TEXT

KEY, TITLE = "rationale", "Basis for the assumptions"
SETTERS = {"actuary": "The actuary", "board": "The board", "law": "Law"}
OPINIONS = {"reasonable": "Reasonable", "unreasonable": "Not reasonable", "none": "None given"}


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

    def those(test: Callable[[Rationale], bool]) -> str:
        named = {key: f"the {in_a_sentence(_label(plan, key))}" for key in entries if key != EVERY_OTHER}
        if not test(entries[EVERY_OTHER]):
            return listed([words for key, words in named.items() if test(entries[key])])
        others = listed([words for key, words in named.items() if not test(entries[key])])
        return "the assumptions and methods" + f" other than {others}" * bool(others)

    by_law, by_board = those(lambda each: each.set_by == "law"), those(lambda each: each.set_by == "board")
    unsound, unjudged = (
        those(lambda each: each.judged == "unreasonable"),
        those(lambda each: each.judged == "none"),
    )
    if entries[EVERY_OTHER].judged == "reasonable":
        other = "other " * bool(unsound or unjudged)
        sound = (
            f"in our opinion the {other}assumptions are reasonable, both singly and together, and the {other}methods "
            "suit the purposes above"
        )
    else:
        sound = those(lambda each: each.judged == "reasonable")
        sound = sound and f"we consider {sound} reasonable"
    return sentences(
        by_law and f"the law prescribes {by_law}",
        by_board and f"the board set {by_board}",
        unsound
        and f"we find {unsound} to conflict significantly with what would be reasonable for this purpose",
        unjudged and f"we express no opinion on {unjudged}",
        sound,
    )


def all_reasonable(plan: Plan) -> bool:
    """What the law prescribes needs no opinion."""
    return all(
        each.judged == "reasonable" or (each.set_by, each.judged) == ("law", "none")
        for each in _entries(plan).values()
    )


def _entries(plan: Plan) -> dict[str, Rationale]:
    keys = [*(key for key in plan.rationale if key != EVERY_OTHER), EVERY_OTHER]
    return {key: rationale_for(plan.rationale, key) for key in keys}


def _label(plan: Plan, key: str) -> str:
    """Its topic, if no other entry has that one."""
    shared = [other for other in plan.rationale if topic_of(other) == topic_of(key)]
    return topic_of(key) if len(shared) == 1 else name(key)
