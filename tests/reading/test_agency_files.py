"""Real downloads, which may not be copied into the project, against values taken from them independently."""

import json

import pytest

from shadowecon_core.reading import read_file
from tests.reading.checks import values_at
from tests.support import shared


@pytest.mark.parametrize("number", range(21))
def test_real_files_need_no_option(number):
    expected = json.loads(shared("agency-files/expected.json").read_text(encoding="utf-8"))[number]
    reading = read_file(shared(f"agency-files/{expected['file']}"))

    def values(check):
        return values_at(reading, check["series_hint"], check["period"])

    for check in expected["checks"]:
        assert pytest.approx(check["value"], rel=1e-8) in values(check), check  # some are given to nine digits
    for check in expected["missing"]:
        assert not values(check), check
    assert not [note for note in reading.notes if note.level == "warning" and note.topic not in ("dash", "skipped")]
    assert len({series.name for series in reading.series}) == len(reading.series)
