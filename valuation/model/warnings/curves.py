"""Warnings about yield curves."""

from valuation.model.warnings.channel import Code

PLACEHOLDER = Code(
    "curve_placeholder",
    "A curve file has a stand-in for a missing rate, such as -999, 99.99, or a 0.00 that its neighbors "
    "rule out. That maturity is passed over.",
    "Fill in the rate, or take the stand-in out of the file.",
)
SPIKE = Code(
    "curve_spike",
    "A rate is further from the one beside it than on any day's Treasury or TIPS curve.",
    "Check those rates against their source.",
)
SHORT = Code(
    "curve_short",
    "A curve stops before 20 years, starts after 10, or leaps over more than 20, so the rates at which most "
    "pensions are valued are a guess.",
    "Give the whole curve, to 30 years for Treasuries and at least 20 for TIPS.",
)
MONTHS = Code(
    "curve_maturities",
    "A curve's maturities look like months, and nothing in the file says so. They are read as years.",
    'Head the column "Maturity (months)", or give the maturities in years.',
)
DATE = Code(
    "curve_date",
    "The date in a curve file, its title or its name is not in the week up to the valuation date; or the "
    "downloaded curves are of an earlier weekday than that date.",
    "Use the curve of the valuation date, or set market.date to the date that you mean.",
)
KIND = Code(
    "curve_kind",
    "A curve file's header, title or name leaves in doubt whether it holds the zero rates that are wanted: "
    "it speaks of par yields, forward rates, the other curve, other bonds, or rates adjusted or averaged.",
    'Head the column "zero rate", "par yield" or "discount factor", and name the nominal file for treasury '
    "and the real one for tips.",
)
LEVEL = Code(
    "curve_level",
    "A curve's long rates are outside all that the Treasury or TIPS market has shown, or a file's are far "
    "from the bundled curve of its date.",
    "Check the rates and their unit: 0.045 is 4.5%.",
)
BREAK_EVEN = Code(
    "curve_break_even",
    "The two curves imply long-run inflation that no market has shown, as when they are swapped, the same, "
    "or of different dates.",
    "Give treasury the nominal curve and tips the real curve, both of one date.",
)
