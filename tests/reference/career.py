"""One active member's pay, balances and chances of leaving, year by year."""

from functools import cache
from math import floor, prod

from tests.reference.basics import TOLERANCE, half_up, look_up, meets

LAST_WORKING_AGE = 80
ORDER = {"beginning": 0, "middle": 1, "end": 2}


class Career:
    """From today on or, for entry age's `replay`, from entry on with no use of the census's history."""

    def __init__(self, member, replay=False):
        self.member, self.tier, self.group, self.replay = member, member.tier, member.group, replay
        self.entry = -half_up(member.record["service"])
        self.first_year = self.entry if replay else 0
        for name in ("scale_pay", "final_average_pay", "balance", "account"):
            setattr(self, name, cache(getattr(self, name)))

    def age(self, t):
        return self.member.life.age + t

    def service(self, t):
        return max(0.0, self.member.record["service"] + t)

    def rate(self, table, t, age=None):
        """A table's value at time t; or, for a multiplier, at another `age`."""
        years = floor(self.service(t) + TOLERANCE)
        age = self.age(t) if age is None else age
        point = {"sex": self.member.life.sex, "age": age, "service": years, "entry_age": age - years}
        if table is not None and "years_to_retirement" in table.axes:
            point["years_to_retirement"] = next(k for k in range(200) if self.is_normal(t + k))
        return look_up(table, **point)

    def is_normal(self, t):
        return meets(self.tier.normal_retirement, self.age(t), self.service(t))

    def early_ways(self, t):
        ways = self.tier.early_retirements
        return [way for way in ways if meets(way.eligibility, self.age(t), self.service(t))]

    def may_retire(self, t):
        return self.is_normal(t) or bool(self.early_ways(t))

    def may_withdraw(self, t):
        until_normal = self.group.withdrawal_until == "normal_retirement"
        return not (self.is_normal(t) if until_normal else self.may_retire(t))

    def scale_pay(self, t):
        known = -1 if self.member.plan.method.salary_year == "past" else 0
        if t == known:
            return self.member.record["salary"]
        if t > known:
            return self.scale_pay(t - 1) * (1 + self.rate(self.group.salary_increase, t - 1))
        return self.scale_pay(t + 1) / (1 + self.rate(self.group.salary_increase, t))

    def pay(self, t, actual=False):
        """The pay that counts in year t. `actual` takes the census's history where it has one."""
        pay = self.scale_pay(t)
        if actual and not self.replay:
            pay = self.member.record.get(f"pay_{-t}", pay)
        if self.tier.pay_cap is not None:
            pay = min(pay, self.tier.pay_cap * (1 + self.tier.pay_cap_growth) ** t)
        return pay

    def final_average_pay(self, t):
        years = max(1, min(self.tier.final_average_years, t - self.entry))
        total = sum(self.pay(year, actual=True) for year in range(t - years, t))
        return total / years * (1 + self.tier.final_pay_load)

    def balance(self, t):
        if t == 0 and not self.replay and "contribution_balance" in self.member.record:
            return self.member.record["contribution_balance"]
        if t == self.entry:
            return 0.0
        paid_in = self.tier.member_contribution * self.pay(t - 1)
        return (self.balance(t - 1) + paid_in) * (1 + self.tier.credited_interest)

    def account(self, t):
        terms = self.tier.cash_balance
        if terms and t == 0 and not self.replay and "account_balance" in self.member.record:
            return self.member.record["account_balance"]
        if terms is None or t == self.entry:
            return 0.0
        credit = self.rate(terms.pay_credit, t - 1) * self.pay(t - 1)
        return (self.account(t - 1) + credit) * (1 + terms.interest_credit)

    def withdrawal_rate(self, t):
        select = self.group.select_withdrawal
        is_select = select is not None and self.service(t) + TOLERANCE < select.years
        return (
            self.rate(select.rates if is_select else self.group.withdrawal, t)
            if self.may_withdraw(t)
            else 0.0
        )

    def retirement_rates(self, t):
        """Before they are cut: without DROP, and with."""
        group, drop, age, service = self.group, self.tier.drop, self.age(t), self.service(t)
        if not self.may_retire(t):
            return 0.0, 0.0
        if self.is_normal(t):
            rate = self.rate(group.retirement, t)
            if not meets(self.tier.normal_retirement, age - 1, service - 1):
                rate += self.rate(group.first_eligibility_bump, t)
        else:
            rate = self.rate(group.early_retirement or group.retirement, t)
        is_open = drop and meets(drop.eligibility or self.tier.normal_retirement, age, service)
        return rate, self.rate(group.drop_entry, t) if is_open else 0.0

    def exits(self, t):
        """Year t's exits, as (cause, chance, share that happens at the year's start)."""
        method, is_last = self.member.plan.method, self.age(t) >= LAST_WORKING_AGE
        leaving, drop = (float(self.may_retire(t)), 0.0) if is_last else self.retirement_rates(t)
        timings = {
            "death": method.timings.death,
            "disability": method.timings.disability,
            "leaving": method.timings.retirement,
            "quitting": method.timings.withdrawal,
        }
        rates = {"death": self.member.life.death_rate("employee", t)}
        rates["disability"] = self.rate(self.group.disability, t)
        rates["leaving"] = min(1.0, leaving + drop)
        rates["quitting"] = 1 - leaving if is_last else self.withdrawal_rate(t)
        if method.decrement_rates == "independent":
            rates = as_probabilities(rates, timings)
        else:
            rates["disability"] = min(rates["disability"], 1 - rates["death"])
            rates["leaving"] = min(rates["leaving"], 1 - rates["death"] - rates["disability"])
            left = 1 - rates["death"] - rates["disability"] - rates["leaving"]
            rates["quitting"] = min(rates["quitting"], left)
        everyone = abs(sum(rates.values()) - 1) < 1e-12
        at_start = {"beginning": 1.0, "middle": 1.0 if everyone else 0.5, "end": 1.0 if is_last else 0.0}
        into_drop = drop / (leaving + drop) if drop else 0.0
        exits = [("quitting", rates["quitting"], at_start[timings["quitting"]])]
        for cause, special, share in (
            ("death", "duty_death", self.rate(self.group.duty_death_share, t)),
            ("disability", "duty_disability", self.rate(self.group.duty_disability_share, t)),
            ("leaving", "drop", into_drop),
        ):
            exits.append((cause, rates[cause] * (1 - share), at_start[timings[cause]]))
            exits.append((special, rates[cause] * share, at_start[timings[cause]]))
        return exits

    def walk(self):
        """From the first year on: {(time, cause): chance of that exit}, {year: chance of earning its pay}."""
        leavers, earners, active, t = {}, {}, 1.0, self.first_year
        while active > 1e-14:
            exits = self.exits(t)
            for cause, chance, at_start in exits:
                for time, share in ((t, at_start), (t + 1, 1 - at_start)):
                    if chance * share > 0:
                        leavers[time, cause] = leavers.get((time, cause), 0.0) + active * chance * share
            earning = 1 - sum(chance * at_start for _, chance, at_start in exits)
            earners[t] = active * earning if earning > 1e-12 else 0.0
            active *= 1 - sum(chance for _, chance, _ in exits)
            t += 1
        return leavers, earners


def as_probabilities(rates, timings):
    """Exits timed earlier act first, and those timed alike are spread evenly over the year."""
    chances = {}
    for cause, rate in rates.items():
        earlier = [rates[other] for other in rates if ORDER[timings[other]] < ORDER[timings[cause]]]
        alike = [rates[other] for other in rates if other != cause and timings[other] == timings[cause]]
        # The mean chance of not having left otherwise is that of a cubic, so Simpson's rule is exact.
        start, middle, end = (prod(1 - q * time for q in alike) for time in (0, 0.5, 1))
        chances[cause] = prod(1 - q for q in earlier) * rate * (start + 4 * middle + end) / 6
    return chances
