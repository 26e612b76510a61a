"""The PDF is public: it names no member, and gives away no few members' amounts."""

from itertools import combinations

import numpy as np
import pytest

import valuation
from valuation.report.exhibits import Exhibit
from valuation.report.privacy import withheld_cells, withheld_parts
from valuation.report.render import pdf

PLAN = """
name = "Small plan"
valuation_date = {year}-06-30
census = "census.csv"
{prior}
economy = {{ investment_return = 0.07, inflation = 0.025 }}
groups.all = {{ mortality = "PubG-2010", salary_increase = 0.04, retirement = 1.0 }}
tiers.main = {{ multiplier = 0.02, final_average_years = 1, vesting_years = 5, normal_retirement = [{{ age = 60 }}] }}
"""


def census(year):
    later = year - 2024
    lines = [f"AA{n},active,F,{40 + later},{10 + later},{50_000 + 10 * n}," for n in range(8)]
    lines += [f"BB{n},active,F,{50 + later},{20 + later},{70_000 + 10 * n}," for n in range(6)]
    lines += [f"CC{n},active,F,{30 + later},{1 + later},40000," for n in range(9)]
    lines += [f"CHIEF,active,M,{56 + later},{31 + later},187653,"]
    lines += [f"RR{n},retired,F,{66 + later},,,{20_000 + 111 * n}" for n in range(7)]
    lines += [f"SS{n},retired,F,{76 + later},,,15000" for n in range(9)]
    lines += [f"HURT,disabled,M,{51 + later},,,31417", *([] if later else ["DIED,retired,M,91,,,27183"])]
    return "\n".join(["id,status,sex,age,service,salary,benefit", *lines])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("years")
    for year, prior in ((2024, ""), (2025, 'prior = "../2024/out/next_year.toml"')):
        (root / str(year)).mkdir()
        (root / f"{year}/plan.toml").write_text(PLAN.format(year=year, prior=prior))
        (root / f"{year}/census.csv").write_text(census(year))
    valuation.run(root / "2024", out=root / "2024/out", write="csv")
    return root / "2025"


def report(folder, **overrides):
    document = valuation.value(valuation.load_plan(folder, overrides=overrides))._document()
    return document, pdf.as_page(document).partition("<body>")[2]


def test_one_members_amounts_and_ids_are_in_the_workbook_alone(folder):
    document, page = report(folder)
    # The chief's pay; two pensions; and the retirees' total, which is the rolls' less the disabled member's.
    for private in ("187,653", "31,417", "27,183", "277,331", "DIED", "CHIEF"):
        assert private not in page
    assert "50,035" in page
    assert "Withheld for privacy" in page
    sheets = [b for c in document.chapters for b in c.blocks if isinstance(b, Exhibit) and b.only != "pdf"]
    values = {each.value for sheet in sheets for line in sheet.rows for each in line.cells}
    assert {187_653, 31_417, -27_183, "DIED"} <= values
    assert "*" not in values


def test_the_setting_shows_amounts_but_never_ids(folder):
    _, page = report(folder, **{"report.smallest_cell": 0})
    assert all(figure in page for figure in ("187,653", "31,417", "27,183", "277,331"))
    assert "DIED" not in page
    assert "Withheld" not in page


@pytest.mark.parametrize(
    ("members", "expected"),
    [
        ([1, 9, 0, 7], [1, 0, 0, 1]),
        ([2, 3, 9], [1, 1, 0]),
        ([2, 2, 9], [1, 1, 1]),
        ([5, 0], [0, 0]),
        ([3], [1]),
    ],
)
def test_parts_of_a_total(members, expected):
    assert withheld_parts(members, 5) == list(map(bool, expected))


@pytest.mark.parametrize("seed", range(60))
def test_no_sum_over_a_few_members_follows_from_a_two_way_table(seed):
    """By linear algebra: a sum is known if adding it to the published ones leaves their rank as it was."""
    random = np.random.default_rng(seed)
    members = random.choice([0, 0, 0, 1, 1, 2, 4, 5, 8, 20, 60], random.integers(2, 6, 2)).astype(float)
    members[0, 0] += 5
    hidden, (rows, columns) = withheld_cells(members, 5), members.shape

    def covering(cells):
        marks = np.zeros(members.shape)
        for at, column in cells:
            marks[at if at < rows else slice(None), column if column < columns else slice(None)] = 1
        return marks[members > 0]

    published = [covering([cell]) for cell in np.argwhere(~hidden)]
    assert not hidden[-1, -1]
    small = [tuple(cell) for cell in np.argwhere((members > 0) & (members < 5))]
    for size in range(1, 5):
        for cells in combinations(small, size):
            if sum(members[cell] for cell in cells) < 5:
                assert np.linalg.matrix_rank([*published, covering(cells)]) > np.linalg.matrix_rank(published)


def test_no_more_is_withheld_than_one_cell_needs():
    members = np.array([[1, 9, 30], [8, 7, 30], [30, 30, 30]], float)
    assert np.argwhere(withheld_cells(members, 5)).tolist() == [[0, 0], [0, 1], [1, 0], [1, 1]]
    assert not withheld_cells(members + 4, 5).any()


def test_an_age_band_that_is_one_status_cannot_shield_another(tmp_path):
    lines = [f"R{n},retired,F,66,,,20000" for n in range(9)] + [
        f"S{n},survivor,F,81,,,11000" for n in range(5)
    ]
    head = "id,status,sex,age,service,salary,benefit"
    (tmp_path / "census.csv").write_text("\n".join([head, *lines, "OLD,retired,M,95,,,27183"]))
    (tmp_path / "plan.toml").write_text(PLAN.format(year=2024, prior=""))
    document, _ = report(tmp_path)
    blocks = [b for c in document.chapters for b in c.blocks if isinstance(b, Exhibit) and b.only == "pdf"]
    (ages,) = (each for each in blocks if each.title == "Pensions by age")
    # The survivors' band is the next smallest, but their total stands under their status.
    assert [line[-1].value for line in ages.rows[:3]] == ["*", 11_000, "*"]
