import pytest

from shadowecon_core import run, save_analysis, us_example
from shadowecon_core.robustness import scorecard, specification_curve
from shadowecon_core.robustness.verdicts import verdict

EXAMPLE = us_example()


@pytest.fixture
def visitor(visit, tmp_path):
    """At the Sensitivity page, with the example under the papers' rule."""
    save_analysis(EXAMPLE, file := tmp_path / "example.json")
    return visit("share").upload(file).go("Sensitivity")


def test_the_page_leads_with_one_verdict_whose_remedy_is_a_button(visitor):
    judged = verdict(run(EXAMPLE))
    assert visitor.headline == judged.headline and all(text in visitor.text for text in judged.statements.values())
    assert visitor.click(judged.remedy.label).headline == verdict(run(judged.remedy.change(EXAMPLE))).headline


def test_the_scorecard_fits_the_screen_and_an_open_check_follows_the_sidebar(visitor):
    visitor, card = visitor.tab("Scorecard"), scorecard(EXAMPLE)
    assert visitor.headline == card.tally
    for check, shown in zip(card.checks, visitor.page.locator(".check").all(), strict=True):
        box = shown.bounding_box()
        assert check.verdict in shown.inner_text() and check.sentence in shown.inner_text()
        assert box["y"] + box["height"] <= 720

    box = visitor.page.locator(".check").nth(3).bounding_box()
    visitor.page.mouse.click(box["x"] + box["width"] - 20, box["y"] + box["height"] - 10)
    assert "1 wrong sign" in visitor.settle().headline and card.checks[3].threshold in visitor.text
    assert visitor.traces(1)["Current analysis"][-1] == pytest.approx(run(EXAMPLE).share.iloc[-1])
    visitor.control("sensitivity.sign.Unemployment rate").get_by_text("Either").click()
    assert "Passes" in visitor.settle().headline
    assert "Overruled" in visitor.click("−1").headline
    for check in (*card.checks[4:], *card.checks[:3]):
        assert check.objection in visitor.click("Next").headline

    visitor.click("All checks").click("Threshold and expected signs").enter("sensitivity.threshold", 0.1)
    assert visitor.headline == scorecard(EXAMPLE.with_model(sign=-1), threshold=0.1).tally
    assert "from 6.83 to 8.54% of GDP" in visitor.tab("Stability").headline
    assert "Of 2,000 simulations" in visitor.tab("Band").text
    assert "in blocks of 12 periods" in visitor.choose("resampling.block", "12").text


def test_a_specification_is_picked_adopted_and_undone(visitor):
    visitor, curve = visitor.tab("Specification curve"), specification_curve(EXAMPLE)
    assert visitor.headline == curve.finding
    box = visitor.page.locator(".js-plotly-plot .scatterlayer .point").nth(len(curve.ranked) - 20).bounding_box()
    visitor.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=50)
    visitor.page.get_by_text(curve.at(len(curve.ranked) - 19).in_words()[0]).last.wait_for()
    assert str(curve.at(1)) in visitor.settle().enter("sensitivity.rank", 1).text

    visitor.click("Adopt this specification")
    assert visitor.headline == curve.finding and visitor.traces()["Current analysis"] == [curve.ranked.min()]
    assert f"{curve.ranked.min():.1f}% of GDP" in visitor.go("Estimate").headline
    visitor.go("Sensitivity").tab("Specification curve").click("Undo")
    visitor.choose("sensitivity.curve.filters", "No negative variance")
    assert visitor.headline == curve.view(filters=["proper"]).finding
    assert "The current analysis is not on the curve" in visitor.text
    assert "No path between 0 and 100% under Line" in visitor.click("Why some failed").click("Every specification").text


def test_long_work_waits_to_be_asked_and_is_never_shown_stale(visitor):
    visitor.tab("Specification curve").click("Candidates")
    for name in ("Currency", "Total hours"):
        visitor.choose("sensitivity.curve.indicators", name)
    visitor.page.locator("h1.headline").click(position={"x": 5, "y": 5})
    assert visitor.headline == "The candidates combine into 5,040 specifications"
    assert "a sample of the 5,040 combinations with seed 1" in visitor.click("Run 5,000 specifications").text
    assert "combine into" in visitor.click("−1").headline and not visitor.page.locator(".js-plotly-plot").count()

    visitor.click("Kalman").tab("Scorecard")
    assert "4 more have not run" in visitor.headline
    visitor.page.get_by_text("Run the remaining checks").filter(visible=True).first.click()
    visitor.page.get_by_test_id("stProgress").wait_for()
    assert "4 more have not run" in visitor.click("+1").headline
    assert "of 8 checks" in visitor.click("Run the remaining checks").headline
