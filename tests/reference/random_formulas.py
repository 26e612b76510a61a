"""Seeded random formulas, over every name, function and operator that a kind of key allows."""

import random

from valuation.model.formulas.vocabulary import FAMILIES, FUNCTIONS, NAMES, Use

# Each name is brought near 1, so that none drowns the others.
DATES = (
    "valuation_date",
    "birth_date",
    "hire_date",
    "exit_date",
    "retirement_date",
    "year",
    "valuation_year",
)
SIZES = {"pay": 8e4, "pension": 3e4, "balance": 8e4, "account": 8e4, "benefit": 3e4, "age": 50, "service": 15}
SIZES |= {"years": 10, "inflation": 0.03, "return": 0.07, "annuity": 12}
MEMBERS = {
    "census": ("census.bonus", "census.other_service / 10", "(census.joined - 2000) / 20"),
    "group": ("group.staff", "group.others"),
    "tier": ("tier.old", "tier.new"),
    "account": ("account.extra / 50000",),
}
BY_AGE = ("by_age", "by_age(age + 3)")
BY_SERVICE = ("by_service", "by_service(age - 2, service + 1)")
PRICES = ("price / 12", "price(age + 1) / 12", "price(age, 67) / 9")
SHAPES = (
    *("{left} + {right}", "({left} - {right})", "({left}) * {right}", "{left} / ({divisor})"),
    *("min({left}, {right}, 2)", "MAX({left}, {right})", "-abs({left}) ^ 0.5 + {right}"),
    *("if({test}, {left}, {right})", "({test}) + {left}"),
    *("(floor(3 * {left}) + ceiling(2 * {right})) / 5", "round({left}, 1) + {right}"),
)


class Formulas(random.Random):
    def __init__(self, seed, use, without=()):
        super().__init__(seed)
        names, functions, families = (
            [word for word, each in words.items() if use in each.uses and word not in without]
            for words in (NAMES, FUNCTIONS, FAMILIES)
        )
        self.may_be_blank = "if_blank" in functions
        self.leaves = [
            *("35%", "two_thirds", *map(self._sized, names)),
            *(f"{word}()" for word in functions * 2 if Use.NUMBER not in FUNCTIONS[word].uses),
            *(each for family in families for each in MEMBERS[family]),
            *BY_AGE * ("age" in names),
            *BY_SERVICE * ("service" in names),
            *PRICES * ("annuity" in functions),
        ]

    def fraction(self):
        """From 0 to 1, wherever a member is."""
        return self._or_else(f"1 / (1 + abs({self.number(2)}))", 0.37)

    def rule(self):
        return self._or_else(self.test(2), 0)

    def _or_else(self, text, other):
        return f"if_blank({text}, {other})" if self.may_be_blank else text

    def test(self, depth):
        if depth > 0 and self.random() < 0.4:
            left, right = self.test(depth - 1), self.test(depth - 1)
            return self.choice([f"{left} and {right}", f"{left} or {right}", f"not ({left})"])
        sign = self.choice(["<", "<=", ">", ">=", "=", "<>"])
        if sign in ("=", "<>"):
            return f"round(2 * {self.leaf()}) {sign} {self.randint(0, 2)}"
        return f"{self.number(depth - 1)} {sign} {self.choice([0.5, 1, 1.2])}"

    def number(self, depth):
        if depth <= 0 or self.random() < 0.15:
            return self.leaf()
        left, right, shape = self.number(depth - 1), self.number(depth - 1), self.choice(SHAPES)
        # A divisor can be 0 only where a formula has a way to say what then holds.
        divisor = right if self.may_be_blank else f"1 + abs({right})"
        test = self.test(depth - 1) if "{test}" in shape else ""
        return shape.format(left=left, right=right, divisor=divisor, test=test)

    def leaf(self):
        chosen = self.choice(self.leaves)
        return self._call(chosen[:-2]) if chosen.endswith("()") else chosen

    def _sized(self, word, text=None):
        if word in DATES:
            return f"({word} - date(1995, 7, 1)) / 30"
        size = next((size for part, size in SIZES.items() if part in word.split("_")), 1)
        return f"{text or word} / {size}"

    def _call(self, word):
        day = f"{self.randint(2005, 2032)}-{self.choice(['01-01', '07-01', '09-15'])}"
        if FUNCTIONS[word].of_rule:
            rule = Formulas(self.random(), Use.RULE).test(0)
            return self._sized(word, f"{word}(age >= 66 and service >= 3 or age >= 45 and {rule})")
        arguments = {
            "if_blank": ["census.bonus, 0.4"],
            "has_service": ["7.5", "10", "3 + census.other_service"],
            "service_before": [day, "census.joined"],
            "service_after": [day],
            "service_from": ["census.other_service"],
            "average_pay": ["1", "4", f"3, {day}"],
            "past_pay": ["1", "2", "12"],
            "pension_on": ["25", "exit_service + max(60 - age, 0)"],
            "annuity": ["age", "age, 65", "62.5"],
            "joint_factor": ["0.5", "1"],
        }
        text = f"{word}({self.choice(arguments[word])})"
        return text if word == "has_service" else self._sized(word, text)
