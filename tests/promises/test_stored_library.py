"""A library as format 1 stored it. The files are written here, so that no checkout changes their line ends."""

import hashlib
import json

import pytest

import valuation

CURVES = {
    "treasury.csv": "Date,6 Mo,10 Yr,30 Yr\n2019-06-28,3.0,3.0,3.0\n",
    "tips.csv": "Date,5 Yr,30 Yr\n2019-06-28,1.0,1.0\n",
}
TABLE = "age,rate\n" + "".join(f"{age},{min(0.01 * 1.1 ** (age - 65), 0.5):.6f}\n" for age in range(20, 111))
ENTRIES = {
    "curves/2019-06-28-treasury": (
        CURVES,
        {
            "source": "treasury",
            "address": "https://example.org",
            "day": "2019-06-28",
            "through": "2019-06-30",
        },
    ),
    "tables/Ours": (
        {"rates.csv": TABLE},
        {"original": "ours.csv", "parts": [{"name": "Ours", "kind": "table", "base_year": 2019}]},
    ),
}


def test_a_stored_library_still_opens(monkeypatch, tmp_path):
    monkeypatch.setenv("VALUATION_LIBRARY", str(tmp_path))
    for name, (files, about) in ENTRIES.items():
        (folder := tmp_path / name).mkdir(parents=True)
        for file, text in files.items():
            (folder / file).write_bytes(text.encode())
        hashes = {file: hashlib.sha256(text.encode()).hexdigest() for file, text in files.items()}
        (folder / "about.json").write_text(
            json.dumps({"format": 1, "added": "2026-01-05", "hashes": hashes} | about)
        )
    rates = valuation.load_curves("2019-06-30").rates.loc[9, ["treasury_zero", "tips_zero"]]
    assert rates.tolist() == pytest.approx([1.015**2 - 1, 1.005**2 - 1])
    assert valuation.list_tables("ours").loc[0, ["base_year", "first_age", "last_age"]].tolist() == [
        2019,
        20,
        110,
    ]
