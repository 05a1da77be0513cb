"""Real downloads, which may not be copied into the project, against values taken from them independently."""

import json

import pytest

from shadowecon_core.reading import read_file
from tests.support import shared


@pytest.mark.parametrize("number", range(21))
def test_real_files_need_no_option(number):
    expected = json.loads(shared("agency-files/expected.json").read_text(encoding="utf-8"))[number]
    reading = read_file(shared(f"agency-files/{expected['file']}"))

    def values(check):
        named = [series for series in reading.series if check["series_hint"] in series.name]
        dated = [dict(zip(series.span.labels, series.values, strict=True)) for series in named]
        return [value for one in dated if (value := one.get(check["period"])) is not None]

    for check in expected["checks"]:
        assert pytest.approx(check["value"], rel=1e-8) in values(check), check  # some are given to nine digits
    for check in expected["missing"]:
        assert not values(check), check
    assert not [note for note in reading.notes if note.level == "warning" and note.topic not in ("dash", "skipped")]
    assert len({series.name for series in reading.series}) == len(reading.series)
