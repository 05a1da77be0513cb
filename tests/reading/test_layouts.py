"""Tiny tables of our own making, with invented numbers, in the layouts that agencies and analysts use."""

import pytest

from tests.reading.checks import found, read
from tests.reading.layouts.across import ACROSS
from tests.reading.layouts.down import DOWN
from tests.reading.layouts.long import LONG

LAYOUTS = DOWN | ACROSS | LONG


@pytest.mark.parametrize(("text", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_layout(text, expected):
    assert found(read(text)) == expected


def test_numbered_names_are_not_years():
    names = [f"item {number}" for number in range(2500)]
    rows = (["period", *names], ["2019Q1", *["1.5"] * 2500], ["2019Q2", *["2.5"] * 2500])
    assert [*found(read("\n".join(map(",".join, rows))))] == names
