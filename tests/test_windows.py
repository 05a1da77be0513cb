"""What differs on Windows, as far as another system can imitate it."""

import io
import sys
from pathlib import Path

import pytest

from shadowecon_app.cli import main
from shadowecon_core import InputError
from shadowecon_core.disk import write_whole


@pytest.fixture
def target(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"old")
    return tmp_path / "a.xlsx"


def test_a_read_only_file_is_refused_and_no_draft_is_left(target):
    target.chmod(0o444)
    with pytest.raises(InputError, match="is read-only"):
        write_whole(target, b"new")
    assert [path.read_bytes() for path in target.parent.iterdir()] == [b"old"]


@pytest.mark.parametrize("code", [5, 32])
def test_a_file_that_is_open_in_excel_is_to_be_closed(target, monkeypatch, code):
    def replace_on_windows(draft, path):
        error = PermissionError(13, "Access is denied")
        error.winerror = code
        raise error

    monkeypatch.setattr(Path, "replace", replace_on_windows)
    with pytest.raises(InputError, match="open in another program, such as Excel"):
        write_whole(target, b"new")
    assert [path.read_bytes() for path in target.parent.iterdir()] == [b"old"]


def test_standard_error_is_utf_8_whatever_the_code_page(monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.TextIOWrapper(io.BytesIO(), encoding="cp1252", errors="backslashreplace"))
    assert main(["read", "مالیات \udcff.csv"]) == 2
    sys.stderr.flush()
    assert "مالیات" in sys.stderr.buffer.getvalue().decode("utf-8")
