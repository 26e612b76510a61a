"""The plan's own list of those who have left it since last year."""

from valuation.inputs.census.columns import SYNONYMS
from valuation.inputs.source import Source
from valuation.inputs.tables import read_table
from valuation.inputs.tables.unread import warn_of_the_unseen
from valuation.model.members.mapping import CensusMapping


def read_exits(mapping: CensusMapping, source: Source) -> tuple[str, ...]:
    """The ids in `census.exits`, under the census's own header for them or a usual one."""
    if mapping.exits is None:
        return ()
    headers = [part.columns["id"] for part in mapping.parts if "id" in part.columns]
    table = read_table(source.path(mapping.exits), {"id": (*SYNONYMS["id"], *headers)}, required=["id"])
    warn_of_the_unseen(table, lambda grid: len(grid.cells) > 1)
    ids = table.text("id", required=True)
    table.refuse_if_any()
    return tuple(ids)
