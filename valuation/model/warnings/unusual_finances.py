"""Assets, cash flows and policies that are out of scale with the plan."""

from valuation.model.warnings.channel import Code

_DOLLARS = "Give whole dollars: financial statements are often in thousands."

ASSETS = Code(
    "assets_out_of_scale",
    "The assets are a very small part of the liability or far above it, or two values of them disagree.",
    f"{_DOLLARS} Check too that the census is whole.",
)
FLOWS = Code(
    "flows_out_of_scale",
    "A year's contributions, benefits, income, expenses or payroll do not fit the census or the assets.",
    f"{_DOLLARS} Check that each amount is under the right key, and that the census is in yearly dollars.",
)
LEFT_OVER = Code(
    "same_as_last_year",
    "A figure under [gasb] that is new each year is the same as last year's.",
    "A file that extends or copies last year's keeps its figures. Give this year's.",
)
FUNDING_POLICY = Code(
    "unusual_funding_policy",
    "A period or rate under [funding], or the smoothing of assets, is unusual.",
    "Periods are years, and rates are yearly fractions.",
)
GASB = Code(
    "unusual_gasb_setting",
    "The municipal bond rate, or the share of contributions paid, is unusual.",
    "Check the decimal point: 3.9% is 0.039.",
)
