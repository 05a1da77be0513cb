import pytest

from shadowecon_core.text import chart_text, number, spreadsheet_text


@pytest.mark.parametrize(
    ("value", "text"),
    [(1.31731, "1.32"), (-0.01899, "-0.0190"), (1472.04, "1,472"), (0, "0"), (3e15, "3.00e+15"), (float("nan"), "–")],
)
def test_numbers_have_sensible_digits(value, text):
    assert number(value) == text


def test_markup_and_formulas_stay_text():
    assert chart_text("<b>%{x}</b>") == "&lt;b&gt;%&#123;x}&lt;/b&gt;"
    assert [spreadsheet_text(text) for text in ("=1+1", " @a", "GDP")] == ["'=1+1", "' @a", "GDP"]
