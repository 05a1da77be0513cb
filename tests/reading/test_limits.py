import sys

import pytest

from shadowecon_core import InputError
from shadowecon_core.reading import limits, read_bytes
from shadowecon_core.reading.formats import workbooks
from tests.reading.checks import found, ods_of, ods_row
from tests.reading.oversized import OVERSIZED, cost_of_reading


@pytest.mark.skipif(sys.platform != "linux", reason="the peak memory is taken from /proc")
@pytest.mark.parametrize("case", OVERSIZED)
def test_refused_within_500_megabytes(case, tmp_path):
    (tmp_path / "file").write_bytes(OVERSIZED[case]())
    cost = cost_of_reading(tmp_path / "file")
    assert "limit" in cost["outcome"] or "too much text" in cost["outcome"]
    assert cost["peak"] < 500


def test_empty_repeats_to_the_end_of_an_ods_sheet_are_no_burden():
    empty = '<table:table-cell table:number-columns-repeated="16384"/>'
    rest = f'<table:table-row table:number-rows-repeated="1048573">{empty}</table:table-row>'
    content = ods_of("".join(map(ods_row, [["year", "a"], [2018, 1], [2019, 2]])) + rest)
    assert found(read_bytes(content, "a.ods")) == {"a": ["2018", 1, 2]}


@pytest.mark.parametrize("runaway", ["import time; held = b'x' * 2**26; time.sleep(50)", "while True: pass"])
def test_a_worker_with_no_cap_of_its_own_is_stopped(runaway, monkeypatch, tmp_path):
    (tmp_path / "worker.py").write_text(runaway)
    monkeypatch.setattr(workbooks, "_WORKER", tmp_path / "worker.py")
    monkeypatch.setattr(limits, "WORKBOOK_MEMORY", 2**25)
    monkeypatch.setattr(limits, "WORKBOOK_SECONDS", 0.2 if "while" in runaway else 40)
    with pytest.raises(InputError, match="too large"):
        workbooks.binary_sheets(b"", "workbook")
