"""Small made-up files, one for each kind that release 1.0 misread or refused. expected.json has their values."""

import json
from pathlib import Path

import pytest

from shadowecon_core.reading import read_file
from tests.reading.checks import values_at, warnings

FOLDER = Path(__file__).with_name("files")
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_hard_files_need_no_option(case):
    reading = read_file(FOLDER / case["file"])
    names = [series.name for series in reading.series]
    for check in case["checks"]:
        assert check["value"] in values_at(reading, check["series_hint"], check["period"]), (check, names)
    assert len(names) == case.get("series_count", len(names))
    assert not [name for name in names if case.get("names_must_not_contain", "(column") in name]
    assert not (case.get("no_warning") and warnings(reading))
