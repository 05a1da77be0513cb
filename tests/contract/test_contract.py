"""Every model and every rule, and a toy of each, goes through every command, export and page."""

import ast
import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from shadowecon_app.cli import main
from shadowecon_app.reports.formats import EXPORTS
from shadowecon_core import InputError, Resampling, Variable, load_analysis, run, save_analysis, us_example
from shadowecon_core.calibration.rules import RULES
from shadowecon_core.comparison import with_pin
from shadowecon_core.messages import NotApplicable
from shadowecon_core.models import MODELS
from shadowecon_core.robustness import bands
from tests.contract.toy_model import ToyEstimate
from tests.contract.toy_rule import ToyRule
from tests.dashboard.walking import PAGE_NAMES, Walk
from tests.support import ROOT

REAL = [*((kind, None) for kind in MODELS), *(("mimic", rule) for rule in RULES)]
CASES = [("toy", None), ("mimic", "toy"), *(pytest.param(*case, marks=pytest.mark.long) for case in REAL)]
COMMANDS = ["run", "bands", "bands --coefficients", "check", "curve --limit 4", "stability", "pretests", "compare"]
COMMANDS += ["models"]


@pytest.fixture(autouse=True)
def toys(monkeypatch):
    monkeypatch.setitem(MODELS.data, "toy", ToyEstimate)
    monkeypatch.setitem(RULES.data, "toy", ToyRule())


def example(kind, rule):
    analysis = replace(us_example(), resampling=Resampling(draws=40)).with_comparison(left_out=["Kalman"])
    if rule and "growth" not in RULES[rule].scales:  # in levels, ratios keep the index positive and small
        for name in set(analysis.model.variables) - {"Unemployment rate", "GDP"}:
            analysis = analysis.with_variable(replace(analysis.variable(name), deflator=None, ratio_to="nominal_gdp"))
        analysis = analysis.with_variable(Variable("GDP", ("currency",), ratio_to="nominal_gdp")).with_form("level")
    return analysis.with_model(kind=kind).with_calibration(rule=rule)


@pytest.mark.parametrize(("kind", "rule"), [("toy", None), ("mimic", "toy"), *REAL])
def test_a_result_is_whole(kind, rule):
    result = run(example(kind, rule))
    estimate, band = result.estimate, bands(result)
    assert type(estimate) is MODELS[kind] and rule in (None, result.calibrated.rule)
    assert_allclose(estimate.contributions.sum(axis=1), estimate.index, atol=1e-9)
    assert list(estimate.effects.index) == [*result.analysis.model.causes, *result.analysis.model.indicators]
    assert result.share.between(0, 100).all() and (band.share["lower"] <= band.share["upper"]).all()
    whole = estimate.refits(np.arange(len(estimate.index) - estimate.lost_rows)[None])
    assert np.corrcoef(whole.index[0], estimate.index)[0, 1] > 0.99


def test_a_rules_own_interval_is_the_band():
    result = run(example("mimic", "toy"))
    assert_allclose(bands(result, level=0.5).share["upper"], result.share * 1.05)
    assert_allclose(bands(result, level=0.5).annual_share["lower"], result.annual_share * 0.95)


@pytest.mark.parametrize(("kind", "rule"), CASES)
def test_every_command_and_export(kind, rule, tmp_path, capsys):
    analysis, file = example(kind, rule), tmp_path / "analysis.json"
    analysis = with_pin(analysis, run(analysis), "Pinned")
    save_analysis(analysis, file)
    assert load_analysis(file) == analysis
    result = run(analysis)
    for command, *options in map(str.split, COMMANDS):
        assert main([command, str(file), *options]) == 0, command
        table = pd.read_csv(io.StringIO(capsys.readouterr().out))
        assert len(table), command
        if command == "run":
            assert_allclose(table["share"], result.share)
    for name in EXPORTS:
        output, refused = tmp_path / name, name == "lavaan" and isinstance(result.estimate.replica, NotApplicable)
        status = main(["export", str(file), "--format", name, "-o", str(output)])
        if refused:  # never a script of another model
            assert status == 2 and not output.exists() and result.estimate.replica.because in capsys.readouterr().err
        elif name != "dynare":
            assert status == 0 and output.stat().st_size, name
    assert f"{result.estimate.title} model of" in (tmp_path / "report").read_text(encoding="utf-8")
    assert RULES[result.calibrated.rule].title in (tmp_path / "latex").read_text(encoding="utf-8")


def test_the_toys_join_the_backtest(capsys):
    assert main(["backtest", "--example", "mexico"]) == 0
    methods = " | ".join(pd.read_csv(io.StringIO(capsys.readouterr().out))["method"])
    assert all(entry.title in methods for entry in (*MODELS.values(), RULES["toy"], RULES["bayesian"]))


def test_a_toy_joins_the_recovery_test(capsys):
    assert main(["recover", "--models", "toy", "--draws", "10"]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out), index_col=0).loc["Toy", "failed"] < 10


@pytest.mark.parametrize(("kind", "rule"), CASES)
def test_every_page_and_tab(kind, rule):
    walk = Walk(1, "estimate", example(kind, rule))
    assert MODELS[kind].title in " ".join(walk.shown())
    for page in PAGE_NAMES if "toy" in (kind, rule) else ("estimate", "sensitivity", "compare", "share"):
        walk.go(page)
        for name, move in walk.moves().items():
            if name.startswith(("tab ", "open ")) and page in ("estimate", "sensitivity", "compare", "share"):
                move()
                walk.rerun()
                assert not walk.app.error, name
        assert walk.shown() and not walk.app.error, page


@pytest.mark.parametrize("change", [{"model": {"kind": "absent"}}, {"calibration": {"rule": "absent"}}])
def test_what_is_not_coded_is_refused(change):
    analysis = us_example().with_model(**change.get("model", {})).with_calibration(**change.get("calibration", {}))
    with pytest.raises(InputError, match=r"There is no (model|rule) 'absent'"):
        run(analysis)


@pytest.mark.parametrize(("home", "registry"), [("models", MODELS), ("calibration", RULES)])
def test_nothing_outside_its_folder_asks_which_model_or_rule_it_has(home, registry):
    def asks(node):
        if isinstance(node, ast.Compare):
            names = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
            subject = ast.unparse(node.left)
            return not names.isdisjoint(registry) and subject.endswith(("kind", "rule", "model"))
        is_check = isinstance(node, ast.Call) and ast.unparse(node.func) == "isinstance"
        return is_check and ast.unparse(node.args[1]).endswith(("Fit", "Estimate", "Rule"))

    sources = [path for top in ("pages", "shadowecon_app", "shadowecon_core") for path in (ROOT / top).rglob("*.py")]
    trees = {path: ast.parse(path.read_bytes()) for path in sources if home not in path.relative_to(ROOT).parts}
    assert [(path.name, node.lineno) for path, tree in trees.items() for node in ast.walk(tree) if asks(node)] == []
