"""Members out of service: their records as amounts of the distinct streams that pay them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.engine.basis import HORIZON, Basis, Floats
from valuation.engine.cells import Cells, environment
from valuation.engine.loops.streams import STREAM, Streams
from valuation.engine.provisions.benefit import Payout
from valuation.engine.provisions.lives import death_rates, life, prices_of, streams_of, survival
from valuation.engine.provisions.out_of_service import Pensioners, benefits_out_of_service
from valuation.engine.provisions.setting import Setting
from valuation.model.members.census import Census, completed_months

_DOLLARS = (
    "benefit",
    "original_benefit",
    "contribution_balance",
    "pop_up_benefit",
    "refund_guarantee",
    "supplement",
    "drop_balance",
)
_LONG_AGO = 99


@dataclass(frozen=True, eq=False)
class Piece:
    """One benefit: each member's weighted amount of one stream, or of a lump sum in `lump_sum_years`."""

    name: str
    amounts: Floats
    streams: Streams | None


@dataclass(frozen=True, eq=False)
class PensionerBatch:
    """Members with the same terms share a `kind`, which indexes each piece's streams."""

    setting: Setting
    status: str
    rows: NDArray[np.integer]
    kinds: NDArray[np.integer]
    lump_sum_years: NDArray[np.int64]
    pieces: list[Piece]

    def values(self, basis: Basis) -> Floats:
        return sum((self.value_of(piece, basis) for piece in self.pieces), np.zeros(len(self.rows)))

    def value_of(self, piece: Piece, basis: Basis) -> Floats:
        if piece.streams is None:
            prices = basis.discount[self.lump_sum_years]
        else:
            prices = prices_of(piece.streams, environment(self.setting, basis), basis.discount_from_past())
        return piece.amounts * prices.take(self.kinds)

    def cells(self, pieces: list[Piece] | None = None) -> tuple[Cells, Floats]:
        """The pensions, and the lump sums by [start or end of year, year]."""
        streams, amounts, lump_sums = [np.empty(0, STREAM)], [np.empty(0)], np.zeros((2, HORIZON))
        for piece in self.pieces if pieces is None else pieces:
            by_kind = np.bincount(self.kinds, piece.amounts)
            if piece.streams is None:
                by_year = np.bincount(self.lump_sum_years, by_kind, HORIZON + 1)
                lump_sums[0, 0] += by_year[0]
                lump_sums[1] += by_year[1:]
            else:
                streams.append(piece.streams[by_kind != 0])
                amounts.append(by_kind[by_kind != 0])
        return Cells(
            self.setting, np.concatenate(streams, dtype=STREAM), np.concatenate(amounts)[:, None]
        ), lump_sums


def batch_pensioners(
    setting: Setting, status: str, census: Census, rows: NDArray[np.integer]
) -> PensionerBatch:
    terms = _terms(setting, status, census, rows)
    kinds, first = _distinct(terms)
    dollars = {column: _numbers(census, column, rows) for column in _DOLLARS}
    weight = census.numbers("weight", rows)
    alike = {name: values[first] for name, values in terms.items()}
    pieces = [
        Piece(
            benefit.name,
            weight * benefit.weight * benefit.amount,
            _streams(benefit.payout, setting, alike, first),
        )
        for benefit in benefits_out_of_service(setting, Pensioners(status, terms, dollars))
    ]
    return PensionerBatch(setting, status, rows, kinds, alike["drop_years"], pieces)


def _numbers(census: Census, column: str, rows: NDArray[np.integer]) -> Floats:
    if column not in census.records:
        return np.broadcast_to(0.0, len(rows))
    values = census.numbers(column, rows)
    return np.where(np.isnan(values), 0.0, values)


def _terms(setting: Setting, status: str, census: Census, rows: NDArray[np.integer]) -> dict[str, Any]:
    """All that a member's streams depend on. Terms in years are rounded to the nearest whole one."""
    today, none = setting.valuation_date, np.broadcast_to(0, len(rows))

    def years(column: str) -> Any:
        return (
            np.floor(_numbers(census, column, rows) + 0.5).astype(np.int64)
            if column in census.records
            else none
        )

    def years_since(column: str, empty: Any) -> Any:
        if column not in census.records:
            return np.broadcast_to(empty, len(rows))
        dates = census.dates(column, rows)
        return np.where(np.isnat(dates), empty, (completed_months(dates, today) + 6) // 12)

    ages, start = census.ages(today, rows=rows), none
    if status == "deferred":
        service = census.numbers("service", rows)
        unreduced = setting.tier.unreduced_age(ages, np.nan_to_num(service, nan=setting.tier.vesting_years))
        stated = census.numbers("start_age", rows)
        start = np.maximum(np.where(np.isnan(stated), unreduced, stated) - ages, 0).astype(np.int64)
    share = _numbers(census, "survivor_share", rows)
    waits = status != "deferred" and setting.tier.cola is not None and setting.tier.cola.wait_years > 1
    return {
        "age": ages,
        "start": start,
        "survivor_share": share,
        "spouse_sex": np.where(share > 0, census.codes("beneficiary_sex")[rows], 1 - setting.sex),
        "spouse_age": np.where(
            share > 0, years_since("beneficiary_birth_date", 0), ages + setting.spouse_older_by
        ),
        "certain_years": years("certain_years"),
        # What has less than half a year to run is still owed.
        "payment_years": np.maximum(years("payment_years"), _numbers(census, "payment_years", rows) > 0),
        "supplement_end_age": years("supplement_end_age"),
        "cola_rate": census.numbers("cola_rate", rows),
        "years_retired": np.maximum(years_since("retirement_date", _LONG_AGO), 0) if waits else none,
        "drop_years": np.maximum(-years_since("drop_end_date", 0), 0) if status == "drop" else none,
    }


def _distinct(terms: dict[str, Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each member's kind, and one member of each kind."""
    kinds, count = np.zeros(len(terms["age"]), np.intp), 1
    for values in terms.values():
        if values.strides == (0,):
            continue
        if values.dtype.kind == "f":
            values = pd.factorize(values)[0]
        size = int(values.max() - values.min()) + 1
        kinds, count = kinds * size + (values - values.min()), count * size
        if count > 1 << 31:
            kinds, distinct = pd.factorize(kinds)
            count = len(distinct)
    kinds, distinct = pd.factorize(kinds)
    first = np.empty(len(distinct), np.intp)
    first[kinds] = np.arange(len(kinds))
    return kinds, first


def _streams(
    payout: Payout, setting: Setting, terms: dict[str, Any], first: NDArray[np.intp]
) -> Streams | None:
    if payout.stream is None:
        return None
    stream, ages = payout.stream.for_members(first), terms["age"]
    spouse_sex, spouse_ages = terms["spouse_sex"], np.clip(terms["spouse_age"], 0, 120)
    start = terms["start"] * payout.deferred
    rates = death_rates(setting.group.mortality, setting.valuation_date)
    alive = survival(rates, life("employee", setting.sex), ages, start)
    spouse_alive = survival(rates, life("survivor", spouse_sex), spouse_ages, start)
    if payout.to_spouse:
        spouse_alive = spouse_alive * (1 - alive)
    else:
        # A beneficiary who is only assumed is there when the pension starts, and gets nothing before.
        spouse_alive = np.where(terms["survivor_share"] > 0, spouse_alive, 1.0)
    streams = streams_of(stream, setting.sex, ages, start, spouse_sex, spouse_ages, alive, spouse_alive)
    if not payout.to_spouse:
        assumed = terms["survivor_share"] == 0
        for share in ("both", "member_only", "spouse_only"):
            streams[share] *= np.where(assumed & ~streams["at_death"], alive, 1.0)
        streams["alive"] = np.where(assumed & ~streams["at_death"], 1.0, streams["alive"])
    return streams
