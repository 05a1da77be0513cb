from shadowecon_core.robustness.backtesting import REAL_SERIES


def test_the_backtest_waits_for_benchmarks_and_then_gives_its_verdict(visit):
    visitor = visit("sensitivity").tab("Backtest")
    assert visitor.headline.startswith("There are too few benchmarks")
    assert REAL_SERIES in visitor.text

    for year, value in (("2000", 8.4), ("2005", 8.0), ("2010", 7.5)):  # synthetic, and close to a line
        visitor.add_benchmark(year, value)
    assert visitor.headline.startswith("The model does not earn its place here")
    assert visitor.traces()["Hidden benchmark"] == [8.91, 8.4, 8.0, 7.5, 7.0]
    assert "(yours)" in visitor.text and "Kalman, Bayesian" not in visitor.text
    assert "Kalman, Bayesian" in visitor.click("Test the other models too").text
