"""Values Texas TRS and Florida FRS from their actuaries' reports, through ordinary plan files.

python tests/real_plans/replicate.py DATA_DIR OUT_DIR
"""

import argparse
import sys
from pathlib import Path

import valuation

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from tests.real_plans import causes, comparison, florida, texas

PLANS = {
    "texas_trs_2024": (texas.build, comparison.texas_table, "retirees.csv"),
    "florida_frs_2022": (florida.build, comparison.florida_table, "inactives.csv"),
}


def find_plans(data_dir):
    """Each plan's folder: `data_dir` itself, or one in it or in its real_plans."""
    found = {}
    for name, (_, _, own_file) in PLANS.items():
        for folder in (data_dir / name, data_dir / "real_plans" / name, data_dir):
            if (folder / own_file).is_file():
                found.setdefault(name, folder)
    return found


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data_dir", type=Path, help="the reports' tables: one plan's folder, or one above it")
    parser.add_argument("out_dir", type=Path, help="gets a folder a plan, with its inputs and results")
    parser.add_argument("--write", help="as for `valuation run`; all four files by default")
    parser.add_argument("--causes", action="store_true", help="also show what moves Texas's figures")
    options = parser.parse_args(arguments)
    found = find_plans(options.data_dir)
    if not found:
        parser.error(f"{options.data_dir} holds neither {' nor '.join(PLANS)}.")
    for name, data in found.items():
        build, table, _ = PLANS[name]
        folder = options.out_dir / name
        folder.mkdir(parents=True, exist_ok=True)
        build(data, folder)
        result = valuation.run(folder, out=folder, write=options.write)
        print(f"{result.plan.name}, in {folder}\n\n{table(result, data)}\n", flush=True)
        if options.causes and build is texas.build:
            print(f"{causes.causes_table(result, folder)}\n")


if __name__ == "__main__":
    main()
