"""What is owed to a member who leaves at time t, and its value today."""

from math import inf, prod

from tests.reference.basics import TOLERANCE, meets, unreduced_age, yearly_increase, years_to


class Exit:
    """An exit at time t, with accruals up to `accrual_year`: 0 or 1, or infinite for the whole benefit."""

    def __init__(self, career, pensions, t, accrual_year=inf):
        self.career, self.pensions, self.t = career, pensions, t
        self.member, self.tier, self.group = career.member, career.tier, career.group
        self.age, self.service = career.age(t), career.service(t)
        self.discount = pensions.basis.discount[t]

        self.date = date = min(t, accrual_year)
        self.accrued_service = career.service(date)
        self.earned = 1.0 if date == t else self.accrued_service / self.service
        self.average_pay = career.final_average_pay(date)
        self.balance = career.balance(date) * (1 + self.tier.credited_interest) ** (t - date)
        self.account_interest = self.tier.cash_balance.interest_credit if self.tier.cash_balance else 0.0
        self.account = career.account(date) * (1 + self.account_interest) ** (t - date)
        self.death_benefit = self.tier.retiree_death_benefit * self.earned

        self.cola_share = 1.0
        if self.tier.cola and self.tier.cola.service_before:
            before = self.service_before(self.tier.cola.service_before)
            self.cola_share = min(1.0, before / self.accrued_service) if self.accrued_service else 0.0

    # The amount of the pension

    def has(self, service):
        return self.service + TOLERANCE >= service

    def service_before(self, day):
        return max(0.0, self.member.record["service"] + years_to(day, self.member.plan.valuation_date))

    def years_in(self, band):
        load = 1 + self.tier.service_load
        first, last = band.from_service, self.accrued_service * load
        if band.to_service is not None:
            last = min(last, band.to_service)
        if band.earned_from:
            first = max(first, self.service_before(band.earned_from) * load)
        if band.earned_before:
            last = min(last, self.service_before(band.earned_before) * load)
        return max(0.0, last - first)

    def by_formula(self, formula, start):
        parts = [(band, self.years_in(band)) for band in formula.bands]
        parts = parts or [(formula, self.accrued_service * (1 + self.tier.service_load))]
        fraction, dollars = 0.0, formula.flat_pension * self.earned
        for part, years in parts:
            fraction += years * self.career.rate(part.multiplier, self.t, age=self.career.age(start))
            dollars += years * part.dollars_per_year
        if formula.max_fraction_of_pay is not None:
            fraction = min(fraction, formula.max_fraction_of_pay)
        return fraction * self.average_pay + dollars

    def pension(self, start, adjustment=1.0, with_account=True):
        """The best formula times `adjustment` (a reduction, or increases in deferment), then the accounts."""
        tier, age, wait = self.tier, self.career.age(start), start - self.t
        pension = adjustment * max(
            self.by_formula(formula, start) for formula in [tier, *tier.other_formulas]
        )
        if tier.money_match:
            matched = (1 + tier.money_match.match) * self.balance * (1 + tier.credited_interest) ** wait
            pension = max(
                pension, matched / self.member.factors.for_account(tier.money_match.annuity_factors, age)
            )
        if tier.cash_balance and with_account:
            account = self.account * (1 + self.account_interest) ** wait
            bought = account / self.member.factors.for_account(tier.cash_balance.annuity_factors, age)
            pension = pension + bought if tier.cash_balance.with_formula == "sum" else max(pension, bought)
        return max(pension, tier.minimum_pension * self.earned)

    def kept_if_early(self, start):
        """The share of a pension from `start` that is left after the reduction for early retirement."""
        age = self.career.age(start)
        if meets(self.tier.normal_retirement, age, self.service):
            return 1.0
        normal_age = unreduced_age(self.tier, age, self.service)
        kept = []
        for way in self.tier.early_retirements:
            to_age = way.unreduced_age or normal_age
            if not meets(way.eligibility, age, self.service):
                continue
            if way.factors is not None:
                kept.append(self.career.rate(way.factors, self.t, age=age))
            elif way.actuarial:
                kept.append(self.member.factors.for_early_start(age, to_age))
            else:
                kept.append(max(0.0, 1 - way.reduction_per_year * max(0, to_age - age)))
        if kept:
            return max(kept)
        return self.member.factors.for_early_start(age, normal_age)

    def first_start(self, least_age):
        """The first time from this age on at which a pension can start, on the service at exit."""
        rules = self.tier.normal_retirement + [
            r for way in self.tier.early_retirements for r in way.eligibility
        ]
        return (
            self.t - self.age + next(age for age in range(least_age, 121) if meets(rules, age, self.service))
        )

    def vested_share(self):
        if self.has(self.tier.vesting_years):
            return 1.0
        return max((step.share for step in self.tier.graded_vesting if self.has(step.service)), default=0.0)

    def refund(self):
        return max(self.balance, self.vested_share() * self.account) * self.discount

    # Its value, by the way of leaving

    def in_payment(self, pension, role, drop=False):
        value = self.pensions.as_elected(pension, self.t, role, self.cola_share, self.balance, drop)
        return value + self.death_benefit * self.pensions.on_death(self.t, role)

    def retirement(self, drop=False):
        tier, kept = self.tier, self.kept_if_early(self.t)
        if kept <= 1e-9 and tier.has_formula:
            return self.withdrawal()
        value = self.in_payment(self.pension(self.t, kept), "retiree", drop)
        if tier.cash_balance and self.group.lump_sum_election:
            cashed = self.account * self.discount
            if tier.cash_balance.with_formula == "sum":
                cashed += self.in_payment(self.pension(self.t, kept, with_account=False), "retiree", drop)
            value += self.group.lump_sum_election * (cashed - value)
        if terms := tier.supplement:
            amount = terms.amount * self.earned + terms.dollars_per_year * self.accrued_service
            value += self.pensions.supplement(amount, self.t, terms.end_age, drop)
        return value

    def withdrawal(self):
        vested, election = self.vested_share(), self.group.refund_election
        if not vested:
            return self.refund()
        start = self.t + unreduced_age(self.tier, self.age, self.service) - self.age
        if self.group.deferred_start_age is not None:
            sooner = min(start, self.first_start(max(self.age + 1, self.group.deferred_start_age)))
            start = sooner if self.kept_if_early(sooner) > 1e-9 else start
        increase = self.tier.deferral.increase if self.tier.deferral else None
        inflation = self.pensions.basis.inflation
        raised = prod(1 + yearly_increase(increase, inflation[year]) for year in range(self.t, start))
        pension = vested * self.pension(start, raised * self.kept_if_early(start))
        deferred = self.pensions.deferred(
            pension, self.t, start, self.cola_share, self.balance, self.death_benefit
        )
        if election == "better":
            return max(self.refund(), deferred)
        return election * self.refund() + (1 - election) * deferred

    def leaving(self):
        return self.retirement() if self.career.may_retire(self.t) else self.withdrawal()

    def quitting(self):
        return self.withdrawal() if self.career.may_withdraw(self.t) else self.retirement()

    def drop(self):
        return self.retirement(drop=True)

    def disability(self, terms=None):
        terms = terms or self.tier.disability
        if terms is None or not self.has(terms.service):
            return self.leaving()
        least = terms.minimum * self.average_pay * self.earned
        return self.in_payment(max(self.pension(self.t), least), "disabled")

    def duty_disability(self):
        return self.disability(self.tier.disability and self.tier.disability.duty)

    def death(self, cause="ordinary"):
        married, value = self.group.married_share or 0.0, 0.0
        for has_spouse, share in ((True, married), (False, 1 - married)):
            choices, additional = [self.refund()], 0.0
            for benefit in self.tier.death:
                if not self.applies(benefit, cause, has_spouse):
                    continue
                if benefit.additional:
                    additional += self.on_death(benefit)
                else:
                    choices.append(self.on_death(benefit))
            value += share * (max(choices) + additional)
        return value

    def duty_death(self):
        return self.death("duty")

    def applies(self, benefit, cause, has_spouse):
        return (
            benefit.cause in ("any", cause)
            and self.has(benefit.service)
            and (self.career.may_retire(self.t) or not benefit.eligible_to_retire)
            and (has_spouse or benefit.payment_years or not benefit.is_pension)
        )

    def on_death(self, benefit):
        most = inf if benefit.maximum is None else benefit.maximum
        if not benefit.is_pension:
            pay = self.career.pay(self.date - 1, actual=True)
            lump_sum = min(benefit.lump_sum + benefit.pay_multiple * pay, most) * self.earned
            return min(lump_sum + benefit.balance_multiple * self.balance, most) * self.discount
        start = self.first_start(self.age) if benefit.deferred else self.t
        pension = self.pension(start, self.kept_if_early(start) if benefit.reduced else 1.0)
        if benefit.reduced and not benefit.payment_years:
            pension *= self.member.factors.for_joint_pension(benefit.pension_share, self.career.age(start))
        pension = max(benefit.pension_share * pension, benefit.pay_share * self.average_pay * self.earned)
        form = (0.0, 0, benefit.payment_years)
        spouse_alive = self.member.spouse.survival("survivor", self.t)[start - self.t]
        return spouse_alive * self.pensions.value(min(pension, most), start, "spouse", self.cola_share, form)
