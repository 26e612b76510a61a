"""simple_plan in heavylight: entry age values and payments by year, vectorised over blocks of members.

It is written to be fast. Annuities are tabulated once by cohort, pensions in payment roll forward as one stock
a member, each projection stops with its last member, and blocks hold members of like age and fit the cache.
"""

import heavylight
import numpy as np

BLOCK = 4_000
LAST_AGE, LAST_RETIREMENT = 120, 70


class Tables:
    """By [sex, age today, age], flattened so that a look-up is one `take`."""

    def __init__(self, plan):
        group, self.tier = plan.groups["general"], plan.tiers["classic"]
        self.discount = 1 / (1 + plan.economy.investment_return)
        self.multiplier = float(self.tier.multiplier.values)
        ages, service = np.arange(LAST_AGE + 1), np.arange(100)
        years = plan.valuation_date.year + ages[None, :] - ages[:, None]
        employee, retiree = (
            np.array([group.mortality.rates(role, sex, ages[None, :], years) for sex in (0, 1)])
            for role in ("employee", "retiree")
        )
        annuity = np.ones_like(retiree)
        for age in range(LAST_AGE - 1, -1, -1):
            growth = (1 - retiree[..., age]) * (1 + self.tier.cola.rate) * self.discount
            annuity[..., age] += growth * annuity[..., age + 1]
        deferred = annuity.copy()
        for age in range(61, -1, -1):
            deferred[..., age] = (1 - employee[..., age]) * self.discount * deferred[..., age + 1]
        self.death, self.annuity, self.deferred = employee.ravel(), annuity.ravel(), deferred.ravel()
        self.pension_growth = ((1 - retiree) * (1 + self.tier.cola.rate)).ravel()
        self.pay_growth = 1 + group.salary_increase.at(service=service)
        self.pay_index = np.concatenate([[1.0], np.cumprod(self.pay_growth)])
        self.withdrawal = group.withdrawal.at(sex=np.arange(2)[:, None], service=service).ravel()
        self.retirement = group.retirement.at(age=ages)


class Career(heavylight.Model):
    """From a start: today or entry. `earlier` is pay in the years before it, latest first."""

    def cell(self, t):
        return self.cohort + np.minimum(self.age + t, LAST_AGE)

    def years(self, t):
        return np.maximum(self.completed + t, 0)

    def may_retire(self, t):
        return (self.age + t >= 62) | (self.years(t) >= 30)

    def pay(self, t):
        if t <= 0:
            return self.salary if t == 0 else self.earlier[-t - 1]
        return self.pay(t - 1) * self.tables.pay_growth.take(self.years(t - 1))

    def pension(self, t):
        worked = self.worked + t
        if t >= 3:
            average = (self.pay(t - 1) + self.pay(t - 2) + self.pay(t - 3)) / 3
        else:
            total = self.pay(t - 1) + self.pay(t - 2) * (worked >= 2) + self.pay(t - 3) * (worked >= 3)
            average = total / np.clip(worked, 1, 3)
        return self.tables.multiplier * np.maximum(self.service + t, 0) * average

    def balance(self, t):
        tier = self.tables.tier
        if t == 0:
            return self.opening
        return (self.balance(t - 1) + tier.member_contribution * self.pay(t - 1)) * (
            1 + tier.credited_interest
        )

    def death(self, t):
        return self.tables.death.take(self.cell(t))

    def leaving(self, t):
        retirement = self.tables.retirement.take(self.age + t)
        withdrawal = self.tables.withdrawal.take(self.sex * 100 + self.years(t))
        return np.minimum(np.where(self.may_retire(t), retirement, withdrawal), 1 - self.death(t))

    def in_service(self, t):
        return 1.0 if t == 0 else self.in_service(t - 1) * (1 - self.death(t - 1) - self.leaving(t - 1))

    def pensioned(self, t):
        return self.in_service(t) * self.leaving(t) * (self.may_retire(t) | (self.years(t) >= 5))

    def new_pensions(self, t):
        return self.pensioned(t) * self.pension(t)

    def refunds(self, t):
        return (self.in_service(t) - self.in_service(t + 1) - self.pensioned(t)) * self.balance(t)

    def values(self):
        tables, benefits, pay = self.tables, 0.0, 0.0
        for t in range(self.last + 1):
            annuity = np.where(
                self.may_retire(t), tables.annuity.take(self.cell(t)), tables.deferred.take(self.cell(t))
            )
            benefits += tables.discount**t * (self.new_pensions(t) * annuity + self.refunds(t))
            pay += tables.discount**t * self.in_service(t + 1) * self.pay(t)
        return benefits, pay

    def payments(self):
        paid, in_payment, deferred = np.zeros(LAST_AGE + 1), 0.0, 0.0
        for t in range(LAST_AGE + 1 - self.age.min()):
            if t <= self.last:
                retiring = self.new_pensions(t) * self.may_retire(t)
                starting = deferred * (self.age + t == 62)
                in_payment = in_payment + retiring + starting
                deferred = (deferred - starting + self.new_pensions(t) - retiring) * (1 - self.death(t))
                paid[t] = self.refunds(t).sum()
            paid[t] += in_payment.sum()
            in_payment = in_payment * self.tables.pension_growth.take(self.cell(t))
        return paid


def value(plan):
    """Each member's pvfb, ean_aal and ean_nc, and the payments by year."""
    tables, census = Tables(plan), plan.census
    ages = census.ages(plan.valuation_date)
    order = np.argsort(ages.astype(np.uint8), kind="stable")
    members, payments = np.empty((3, len(census))), np.zeros(LAST_AGE + 1)
    for rows in np.split(order, range(BLOCK, len(order), BLOCK)):
        age, sex = ages[rows], census.codes("sex")[rows].astype(np.int64)
        service, salary = census.numbers("service")[rows], census.numbers("salary")[rows]
        completed, worked = (service + 1e-9).astype(np.int64), (service + 0.5 + 1e-9).astype(np.int64)

        def pay_at(time, completed=completed, salary=salary):
            years = completed + time
            index = tables.pay_index[np.maximum(years, 0)] * tables.pay_growth[0] ** np.minimum(years, 0)
            return salary * index / tables.pay_index[completed]

        shared = {"tables": tables, "sex": sex, "cohort": (sex * (LAST_AGE + 1) + age) * (LAST_AGE + 1)}
        today, entry = (
            Career(
                **shared,
                age=age - back,
                service=service - back,
                completed=completed - back,
                worked=worked - back,
                salary=pay_at(-back),
                earlier=[pay_at(-back - ago) for ago in (1, 2, 3)],
                opening=opening,
                last=max(LAST_RETIREMENT - int((age - back).min()), 0),
            )
            for back, opening in ((0, census.numbers("contribution_balance")[rows]), (worked, 0.0))
        )
        (pvfb, pvfs), (entry_pvfb, entry_pvfs) = today.values(), entry.values()
        rate = entry_pvfb / entry_pvfs
        members[:, rows] = pvfb, pvfb - rate * pvfs, rate * today.in_service(1) * salary
        payments += today.payments()
    return members, payments
