from shadowecon_core.robustness.recovery import Experiment, recover, trial
from shadowecon_core.robustness.recovery.scores import about_draw


def test_one_draw_shows_at_once_and_many_on_request(visit):
    visitor = visit("recovery")
    assert visitor.headline == about_draw(trial(Experiment(rule="bayesian")))
    assert {"Truth", "MIMIC", "Error correction", "Kalman", "Straight line"} < visitor.traces().keys()
    assert "Synthetic data" in visitor.text

    visitor.choose("recovery.world", "Underground DSGE").enter("recovery.quarters", 32)
    visitor.click("Expert options").choose("recovery.rule", "The papers’ rule for each model")
    visitor.enter("recovery.draws", 10).click("Run 10 simulations")
    expected = recover(Experiment(world="dsge", quarters=32, draws=10))
    assert visitor.headline == expected.finding
    assert expected.verdict in visitor.text
    assert "Beats the line" in visitor.text

    visitor.enter("recovery.shown", 3).go("Estimate").go("Recovery test", "Theory")
    assert visitor.headline == expected.finding
    visitor.click("Match my analysis")
    assert visitor.control("recovery.quarters").locator("input").input_value() == "100"
    assert visitor.headline.startswith("In this simulation")
