"""The lines of Gold and Latter's Tables 3-5 to 3-7 for one plan, as cells that carry their formulas."""

from dataclasses import dataclass

from valuation.market.conversion.result import Conversion
from valuation.market.conversion.steps import Part, Steps
from valuation.report.cells import Cell, given
from valuation.report.convert.labels import INPUTS, in_words
from valuation.report.exhibits import Style
from valuation.report.formats import COUNT, FACTOR, MONEY, PERCENT, RATE, YEARS, Format

# The inputs that a workbook's formulas read. A change in any other needs a new run.
_LIVE = {
    "active_aal",
    "inactive_aal",
    "actuarial_value_of_assets",
    "market_value_of_assets",
    "active_abo",
    "conversion_factor",
    "active_market_factor",
    "inactive_market_factor",
    "prior_mvl",
    "liability_return",
}


@dataclass(frozen=True)
class Line:
    """`section` is the heading above it. An `optional` line is left out where no plan has a figure."""

    label: str
    figure: Cell | None
    format: Format = MONEY
    style: Style = "plain"
    section: str = ""
    optional: bool = False


class PlanLines:
    """One plan's figures in every table. `ends` holds those that other exhibits refer to."""

    def __init__(self, conversion: Conversion) -> None:
        self.conversion = conversion
        self.inputs = {
            key: (given if key in _LIVE else Cell)(in_words(each.value), INPUTS[key][1])
            for key, each in conversion.inputs.items()
        }
        self.ends: dict[str, Cell] = {"assets": self.inputs["market_value_of_assets"]}
        steps = conversion.steps
        self.first_step = self._first_step(steps) if steps else []
        self.streams: list[Line] = []
        self.second_step = self._second_step(steps) if steps else []
        self.funded_status = self._funded_status()
        self.accrual = self._accrual() if conversion.mv_delta_ab is not None else []

    def _first_step(self, steps: Steps) -> list[Line]:
        active, inactive = self.inputs["active_aal"], self.inputs["inactive_aal"]
        factor = self.inputs.get("conversion_factor") or Cell(steps.conversion_factor)
        active_abo = self.inputs.get("active_abo") or active * factor
        abo = (active_abo + inactive).checked(steps.abo)
        self.ends |= {"aal": active + inactive, "active_abo": active_abo, "abo": abo}
        return [
            Line("1. Active AAL", active),
            Line("2. Conversion factor", factor, PERCENT),
            Line("3. Active ABO, (1) × (2)", active_abo),
            Line("4. Inactive AAL and ABO", inactive),
            Line("Total ABO, (3) + (4)", abo, style="total"),
        ]

    def _second_step(self, steps: Steps) -> list[Line]:
        cola, rate = self.conversion.figure("cola"), self.inputs["investment_return"]
        inflation = self.inputs["inflation"] if cola == "cpi" else None
        real_rate = (1 + rate) / (1 + inflation) - 1 if inflation else None
        section = "The plan's assumptions"
        lines = [
            Line("Nominal discount rate", rate, RATE, section=section),
            Line("COLA", self.inputs.get("cola"), RATE, section=section),
            Line("Inflation, for a CPI COLA", inflation, RATE, section=section),
            Line("Real discount rate", real_rate, RATE, section=section),
        ]
        inactive_lines, inactive_factors = self._stream("Retirees' stream", "inactive", steps.inactive)
        active_lines, active_factors = self._stream("Actives' stream", "active", steps.active)
        inactive_abo, active_abo = self.inputs["inactive_aal"], self.ends["active_abo"]
        inactive, active = inactive_abo * inactive_factors[1], active_abo * active_factors[1]
        mvl = self.ends["mvl"] = (inactive + active).checked(steps.mvl)
        level = effect = None
        if steps.fixed_cola_effect:
            level = inactive_abo * inactive_factors[0] + active_abo * active_factors[0]
            effect = (mvl - level).checked(steps.fixed_cola_effect)
        self.streams = [*lines, *inactive_lines, *active_lines]
        self.ends |= {"active_mvl": active, "inactive_mvl": inactive}
        return [
            Line("1. Inactive ABO", inactive_abo),
            Line("2. Market factor", inactive_factors[1], FACTOR),
            Line("3. Inactive MVL, (1) × (2)", inactive),
            Line("4. Active ABO", active_abo),
            Line("5. Market factor", active_factors[1], FACTOR),
            Line("6. Active MVL, (4) × (5)", active),
            Line("7. Total MVL, (3) + (6)", mvl, style="total"),
            Line("On level streams, as in the paper", level, style="detail", optional=True),
            Line("Added by a fixed COLA's growth", effect, style="detail", optional=True),
        ]

    def _stream(self, section: str, status: str, part: Part) -> tuple[list[Line], tuple[Cell, Cell]]:
        """Its lines, and its factor as the paper works it out and as it is used."""
        cola = self.conversion.figure("cola")
        level = Cell(part.stream_level_at_plan), Cell(part.stream_level_at_market)
        rising = Cell(part.stream_at_plan), Cell(part.stream_at_market)
        real = rising if cola == "cpi" else (None, Cell(part.stream_indexed_at_market))
        papers = rising[1] / rising[0] if cola == "cpi" else level[1] / level[0]
        fixed = (*rising, rising[1] / rising[0]) if cola and cola != "cpi" else (None, None, None)
        chosen = self.inputs.get(f"{status}_market_factor")
        lines = [
            Line("1. At the nominal rate", level[0], COUNT, section=section),
            Line("2. On the Treasury curve", level[1], COUNT, section=section),
            Line("3. At the real rate", real[0], COUNT, section=section),
            Line("4. On the TIPS curve", real[1], COUNT, section=section),
            Line("5. Factor, (2) / (1) or (4) / (3)", papers, FACTOR, section=section),
            Line(
                "6. With the fixed COLA, at the nominal rate", fixed[0], COUNT, section=section, optional=True
            ),
            Line("7. With it, on the Treasury curve", fixed[1], COUNT, section=section, optional=True),
            Line("8. Factor, (7) / (6)", fixed[2], FACTOR, section=section, optional=True),
            Line("Factor given in its place", chosen, FACTOR, section=section, optional=True),
            Line("Duration at the plan's rates, years", Cell(part.stream_duration), YEARS, section=section),
        ]
        return lines, (chosen or papers, chosen or fixed[2] or papers)

    def _funded_status(self) -> list[Line]:
        conversion, ends = self.conversion, self.ends
        aal, assets = ends.get("aal"), ends["assets"]
        actuarial = self.inputs.get("actuarial_value_of_assets")
        mvl = ends.setdefault("mvl", self.inputs.get("mvl") or Cell(None))
        ends["north_ratio"] = (assets / mvl).checked(conversion.north_ratio, within=1e-9)
        if aal and actuarial:
            ends |= {"actuarial_assets": actuarial, "funded_ratio": actuarial / aal}
        deficit, payroll = mvl - assets, self.inputs.get("payroll")
        of_payroll = deficit / payroll if payroll else None
        actuary, market = "As the plan reports it", "At market"
        return [
            Line("Actuarial accrued liability (AAL)", aal, section=actuary, optional=True),
            Line("Actuarial value of assets", actuarial, section=actuary, optional=True),
            Line("Funded ratio", ends.get("funded_ratio"), PERCENT, "subtotal", actuary, optional=True),
            Line("Market value of liabilities (MVL)", mvl, section=market),
            Line("Market value of assets", assets, section=market),
            Line("North ratio", ends["north_ratio"], PERCENT, "subtotal", market),
            Line("Market deficit (surplus)", deficit, section=market),
            Line("As a share of payroll", of_payroll, PERCENT, "detail", market, optional=True),
        ]

    def _accrual(self) -> list[Line]:
        prior, paid, rate = (
            self.inputs[key] for key in ("prior_mvl", "benefit_payments", "liability_return")
        )
        mvl = self.inputs.get("mvl") or self.ends["mvl"]
        grown, paid_out = prior * (1 + rate), paid * (1 + rate / 2)
        earned = (mvl - grown + paid_out).checked(self.conversion.mv_delta_ab or 0.0)
        contributions, payroll = self.inputs.get("contributions"), self.inputs.get("payroll")
        return [
            Line("1. MVL now", mvl),
            Line("2. MVL a year earlier", prior),
            Line("3. Benefit payments", paid),
            Line("4. Liability return", rate, RATE),
            Line("5. The earlier MVL with its return, (2) × [1 + (4)]", grown),
            Line("6. Payments with half of it, (3) × [1 + (4) / 2]", paid_out),
            Line("MVΔAB, (1) − (5) + (6)", earned, style="total"),
            Line(
                "As a share of payroll",
                earned / payroll if payroll else None,
                PERCENT,
                "detail",
                optional=True,
            ),
            Line("Contributions", contributions, optional=True),
            Line(
                "MVΔAB less contributions", earned - contributions if contributions else None, optional=True
            ),
        ]
