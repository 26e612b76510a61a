"""Why three MVLs of one plan differ: as published, by the shortcut, and from a census.

Each list of gaps adds up exactly to the difference, and has the same reasons for every plan.
"""

from dataclasses import dataclass

from valuation.market.conversion.result import Conversion


@dataclass(frozen=True)
class Gap:
    reason: str
    amount: float


def published_to_shortcut(conversion: Conversion) -> tuple[Gap, ...]:
    """From the published MVL to ours; empty without both.

    What the published figures are too few to attribute is left in the last gap.
    """
    steps, published = conversion.steps, conversion.published_mvl
    if steps is None or published is None:
        return ()
    active, inactive = steps.active, steps.inactive
    active_mvl, inactive_mvl = conversion.figure("active_mvl"), conversion.figure("inactive_mvl")
    if active_mvl is None and inactive_mvl is not None:
        active_mvl = published - inactive_mvl
    if inactive_mvl is None and active_mvl is not None:
        inactive_mvl = published - active_mvl
    first_step = active_stream = inactive_stream = 0.0
    if active_mvl is not None:
        if abo := conversion.figure("estimated_active_abo"):
            first_step = (active.abo - abo) * active_mvl / abo
        active_stream = active.mvl - active.fixed_cola_effect - active_mvl - first_step
        inactive_stream = inactive.mvl - inactive.fixed_cola_effect - inactive_mvl
    gaps = (
        Gap("Conversion factor, AAL to ABO", first_step),
        Gap("Actives' model stream and curves", active_stream),
        Gap("Retirees' model stream and curves", inactive_stream),
        Gap("Streams that grow with a fixed COLA", steps.fixed_cola_effect),
    )
    rest = steps.mvl - published - sum(gap.amount for gap in gaps)
    return (*gaps, Gap("Rounding, and what the published figures do not split", rest))


def shortcut_to_census(
    conversion: Conversion,
    *,
    active_aal: float,
    inactive_aal: float,
    active_abo: float,
    active_mvl: float,
    inactive_mvl: float,
) -> tuple[Gap, ...]:
    """From our MVL to the census's, whose values are the arguments; empty without a shortcut."""
    if conversion.steps is None:
        return ()
    active, inactive = conversion.steps.active, conversion.steps.inactive
    abo_at_our_factor = active_aal * active.abo / active.aal if active.aal else active.abo
    other_aal = (abo_at_our_factor - active.abo) * active.market_factor
    other_aal += (inactive_aal - inactive.aal) * inactive.market_factor
    return (
        Gap("The census's AAL against the published one", other_aal),
        Gap(
            "Actives' ABO against the conversion factor",
            (active_abo - abo_at_our_factor) * active.market_factor,
        ),
        Gap("Actives' payments against the model stream", active_mvl - active_abo * active.market_factor),
        Gap(
            "Inactives' payments against the model stream",
            inactive_mvl - inactive_aal * inactive.market_factor,
        ),
    )
