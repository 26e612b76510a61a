"""The recipes of docs/cookbook.md, read from the page."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "cookbook.md"


def _files(text, name):
    """A section's TOML, and each of its tables under the next file name that the TOML gives."""
    (toml,) = re.findall(r"```toml\n(.*?)```", text, re.DOTALL)
    tables = re.findall(r"```csv\n(.*?)```", text, re.DOTALL)
    return {name: toml, **dict(zip(re.findall(r'"(\w+\.csv)"', toml), tables, strict=True))}


_provisions, _, _funding = PAGE.read_text(encoding="utf-8").partition("\n## State funding rules\n")
_base, *_sections = _provisions.split("\n### ")
BASE = _files(_base, "plan.toml")
RECIPES = {section.partition("\n")[0]: _files(section, "recipe.toml") for section in _sections}
STATE_RULES = {each.partition("\n")[0]: _files(each, "recipe.toml") for each in _funding.split("\n### ")[1:]}


def write_recipe(files, folder):
    """Beside the base plan, as the page says. Returns the recipe's plan file."""
    recipe = f'extends = "plan.toml"\n{files["recipe.toml"]}'
    for name, text in (BASE | files | {"recipe.toml": recipe}).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "recipe.toml"
