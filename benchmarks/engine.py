"""The engine alone, on distinct members with fractional service."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

import valuation
from benchmarks import peer
from benchmarks.reading import members
from benchmarks.timing import Measurement, in_turn
from valuation.engine.accrual import PROJECTED
from valuation.engine.projection import project
from valuation.engine.valuation import assumed_basis, value_plan
from valuation.model.plan import Plan

SIMPLE = Path(__file__).with_name("simple_plan")
TWO_TIERS = Path(__file__).parents[1] / "tests" / "cases" / "two_tiers"


def with_actives(plan: Path, count: int) -> Plan:
    census = members(2 * count).query("status == 'active'").head(count)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "census.csv")
        census.drop(columns=["group", "tier"] if plan == SIMPLE else []).to_csv(file, index=False)
        return valuation.load_plan(plan, census=file)


def afresh(plan: Plan) -> Plan:
    """A copy whose census the engine has not yet sorted, so that each run does all the work."""
    return plan.model_copy(update={"census": replace(plan.census)})


def entry_age(plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    projection = project(afresh(plan), assumed_basis(plan), [PROJECTED], threads=1)
    values = np.array([projection.values[PROJECTED], projection.ean_aal, projection.ean_nc])
    return values, projection.payments(PROJECTED).total


def everything(plan: Plan, threads: int, fresh: bool = True) -> Callable[[], object]:
    def work() -> object:
        result = value_plan(afresh(plan) if fresh else plan, threads)
        return result.members, result.totals, result.cash_flows

    return work


def measure() -> list[Measurement]:
    simple = with_actives(SIMPLE, 200_000)
    (our_values, our_payments), (their_values, their_payments) = entry_age(simple), peer.value(simple)
    np.testing.assert_allclose(our_values, their_values, rtol=1e-9, atol=1e-6)
    np.testing.assert_allclose(our_payments[: len(their_payments)], their_payments, rtol=1e-9, atol=1e-6)
    theirs, ours, whole = in_turn(
        lambda: peer.value(simple), lambda: entry_age(simple), everything(simple, 1), repeats=5
    )

    small, large = with_actives(TWO_TIERS, 100_000), with_actives(TWO_TIERS, 1_000_000)
    hundred_thousand, one, two, repriced = in_turn(
        everything(small, 2),
        everything(large, 1),
        everything(large, 2),
        everything(large, 2, fresh=False),
        repeats=5,
    )

    return [
        Measurement.ratio(
            "200,000 actives: entry age and payments, one core",
            theirs,
            ours,
            "times as fast as heavylight",
            at_least=10,
        ),
        Measurement.ratio(
            "The same with three methods and both bases", theirs, whole, "times as fast as that", at_least=4
        ),
        Measurement("100,000 actives in two tiers, everything", hundred_thousand, "seconds", at_most=1),
        Measurement.ratio("Ten times the members", two, hundred_thousand, "times as long", at_most=11),
        Measurement.ratio("Two threads, a million actives", one, two, "times as fast as one", at_least=1.7),
        Measurement.ratio("Again at a new rate", repriced, two, "of the first time"),
    ]
