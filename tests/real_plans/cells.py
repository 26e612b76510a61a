"""A report's cells as census records at whole ages and years of service."""

import re

import pandas as pd

YOUNGEST_HIRE = 18


def evenly(first, last):
    return dict.fromkeys(range(first, last + 1), 1.0)


def tailing_off(first, last, ratio):
    """Each age has `ratio` times as many as the one before."""
    return {age: ratio ** (age - first) for age in range(first, last + 1)}


def five_years(band, open_bands):
    """{year: weight}. A band such as "25-29" or "5-10" is the five years from its first number."""
    if band in open_bands:
        return open_bands[band]
    first = int(re.fullmatch(r"(\d+)-\d+", band)[1])
    return evenly(first, first + 4)


def shares_of(weights):
    total = sum(weights.values())
    return {key: weight / total for key, weight in weights.items()}


def spread(ages, years):
    """{(age, completed service): share of the cell}. A cell with no room for hire at 18 takes its oldest."""
    youngest = min(YOUNGEST_HIRE, max(ages) - min(years))
    return shares_of(
        {(age, service): ages[age] for age in ages for service in years if age - service >= youngest}
    )


def write_census(records, folder):
    census = pd.DataFrame(records)
    census.insert(0, "id", [f"cell-{number}" for number in range(1, len(census) + 1)])
    census.to_csv(folder / "census.csv", index=False, float_format="%.12g")


def write_table(rows, folder, name):
    (folder / "rates").mkdir(exist_ok=True)
    pd.DataFrame(rows).to_csv(folder / "rates" / f"{name}.csv", index=False, float_format="%.12g")


def by_age(labels, rates, last=80):
    """{age: rate} from rows labelled "59", "65-69", "<42" or "75+". The end rates hold beyond the ends."""
    firsts = [0 if label[0] == "<" else int(re.match(r"\d+", label)[0]) for label in map(str, labels)]
    return pd.Series(list(rates), firsts).reindex(range(last + 1)).ffill().bfill().to_dict()
