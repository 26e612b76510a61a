"""The small plans in cases/, whose right values were worked out by hand."""

import shutil
from pathlib import Path

import valuation
from valuation.report.exhibits import Exhibit

CASES = Path(__file__).with_name("cases")


def copy_of(name, root):
    return shutil.copytree(CASES / name, root / name)


def valued(name, **overrides):
    """Keys are written with __ for the dot."""
    overrides = {key.replace("__", "."): value for key, value in overrides.items()}
    return valuation.value(valuation.load_plan(CASES / name, overrides=overrides))


def codes(result):
    return [each["code"] for each in result.warnings]


def words_of(blocks):
    """Every piece of text in the blocks, as one string."""
    texts = []
    for block in blocks:
        if isinstance(block, Exhibit):
            texts += [block.title, block.subtitle, block.sheet, *block.notes]
            texts += [f"{head.over} {head.title}" for head in block.heads]
            texts += [each.value for line in block.rows for each in line.cells if isinstance(each.value, str)]
        else:
            texts.append(block if isinstance(block, str) else str(block))
    return " | ".join(texts)


def exhibit(blocks, title):
    (found,) = (each for each in blocks if isinstance(each, Exhibit) and each.title.startswith(title))
    return found


def table(blocks, title):
    """An exhibit's figures, by the label of each row."""
    return {line[0].value: [each.value for each in line.figures] for line in exhibit(blocks, title).rows}
