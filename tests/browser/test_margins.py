from dataclasses import replace

import pytest

from shadowecon_core import save_analysis
from tests.analysis.cases import quick

ROOM = """plot => {
  const edges = selector => [...plot.querySelectorAll(selector)].map(part => part.getBoundingClientRect());
  const [frame] = edges('.main-svg'), [title] = edges('.ytitle'), labels = edges('.ytick text');
  return [title.left - frame.left, Math.min(...labels.map(label => label.left)) - title.right];
}"""


@pytest.mark.parametrize("scale", [1e-9, 1e-6, 3, 1e10])
def test_in_any_unit_of_money_the_axis_title_stands_clear_of_its_labels(visit, tmp_path, scale):
    analysis = quick().with_settings({"estimate.measure": "income"})
    gdp = analysis.workspace[analysis.gdp.series]
    scaled = replace(gdp, values=[value and value * scale for value in gdp.values])
    save_analysis(analysis.with_series([scaled]), file := tmp_path / "scaled.json")
    visitor = visit("share").upload(file).go("Estimate")
    assert "Shadow income" in visitor.text
    assert min(visitor.page.locator(".js-plotly-plot").first.evaluate(ROOM)) >= 0
