"""MVΔAB, the market value of a year's new benefits, estimated from two years' MVLs."""


def estimate_mv_delta_ab(
    mvl: float, prior_mvl: float, benefit_payments: float, liability_return: float
) -> float:
    """Gold and Latter's formula: benefits are paid in mid-year and earned at the year's end.

    Whatever else moved the MVL (experience, new assumptions or provisions) is counted in the estimate.
    """
    return mvl - prior_mvl * (1 + liability_return) + benefit_payments * (1 + liability_return / 2)


def estimate_liability_return(
    prior_rate: float, rate: float, prior_duration: float, duration: float
) -> float:
    """A year's interest at the opening rate, and the move to the closing one at the average duration."""
    repricing = ((1 + prior_rate) / (1 + rate)) ** ((prior_duration + duration) / 2)
    return (1 + prior_rate) * repricing - 1
