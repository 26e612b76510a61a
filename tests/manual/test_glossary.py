"""The glossary leads to keys and exhibits that the sample's results really have."""

import re
from functools import reduce

import valuation
from tests.manual.examples import DOCS
from valuation.report.exhibits import Exhibit


def test_each_term_leads_to_a_key_and_an_exhibit():
    text = (DOCS / "glossary.md").read_text("utf-8")
    rows = re.findall(r"^\| [^|]+ \| [^|]+ \| (?:`([\w.]+)` )?\| ([^|]*?) ?\|$", text, re.MULTILINE)
    assert len(rows) > 30
    result = valuation.value("metro")
    figures = result.as_json()
    for key in filter(None, (key for key, _ in rows)):
        reduce(dict.__getitem__, key.split("."), figures)
    blocks = [block for chapter in result._document().chapters for block in chapter.blocks]
    titles = {block.title for block in blocks if isinstance(block, Exhibit)}
    assert {title for _, title in rows if title} - titles == set()
