"""Rows of uneven width: padding them for Arrow gives what reading them one by one does."""

import random

import pytest

from valuation import InputError
from valuation.inputs.tables import delimited, padding, read_table

CELLS = ["", "", "1", "22", "é", " ", " x ", '"a,b"', '"a""b"', '""', '" "', "-"]
DAMAGE = ['"', 'a"b', '"a"b', '"a\nb"', ' "a,b"', "\r", '5"', '"a" ', ","]


def drawn_file(draw):
    damaged, end = draw.random() < 0.4, draw.choice(["\n", "\r\n"])
    lines = [
        ",".join(
            draw.choice(DAMAGE if damaged and draw.random() < 0.1 else CELLS)
            for _ in range(draw.choice([0, 1, 2, 3, 3, 3, 3, 4]))
        )
        for _ in range(draw.randint(1, 7))
    ]
    return end.join(["a,b,c", *lines]) + draw.choice(["", end])


def outcome(path):
    try:
        table = read_table(path, required=["a", "b", "c"])
    except InputError as error:
        return str(error)
    faults = [(each.rows.tolist(), each.values.to_pylist()) for each in table.findings]
    return table.rows.tolist(), [table.text(name) for name in "abc"], faults


def compare_readers(path, text):
    path.write_bytes(text.encode())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(padding, "_BLOCK_BYTES", 8)
        padded = outcome(path)
        patch.setattr(delimited, "_read_padded", lambda *_: None)
        assert padded == outcome(path), repr(text)


def test_both_readers_agree_on_drawn_files(tmp_path):
    draw = random.Random(6)
    for _ in range(300):
        compare_readers(tmp_path / "t.csv", drawn_file(draw))


def test_short_rows_and_notes_stay_off_the_slow_reader(tmp_path, monkeypatch):
    monkeypatch.delattr(delimited, "_read_by_row")
    (tmp_path / "t.csv").write_text('a,b,c\n1,2\n"3,5",4\n5,6,7\nEnd of report\n')
    assert outcome(tmp_path / "t.csv") == ([2, 3, 4], [["1", "3,5", "5"], ["2", "4", "6"], ["", "", "7"]], [])
