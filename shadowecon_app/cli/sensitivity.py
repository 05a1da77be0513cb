"""`shadowecon check`, `bands`, `curve`, `stability`, `backtest` and `recover`: how far to trust an estimate, as CSV."""

import argparse
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from typing import Any

import pandas as pd

import shadowecon_core as core
from shadowecon_app.cli.options import Commands, add_command, chosen_analysis, print_table, report
from shadowecon_core import robustness
from shadowecon_core.messages import InputError, Note
from shadowecon_core.models import MODELS

_Output = tuple[pd.DataFrame, Iterable[Note]]

_CANDIDATES = {
    "causes": ("--cause", "NAME", "a candidate cause"),
    "indicators": ("--indicator", "NAME", "a candidate indicator"),
    "forms": ("--form", "FORM", "a candidate form, such as growth, difference, level or log"),
    "normalize": ("--normalize", "NAME", "an indicator to normalise on"),
    "rules": ("--rule", "RULE", "a candidate rule, such as scaled_growth or line"),
}
_NUMBERS = {
    "quarters": (int, "the length of the sample"),
    "share": (float, "the true share at the start, in percent of GDP"),
    "noise": (float, "the percentage of the variance of the indicators' changes that is error"),
    "unexplained": (float, "the percentage of the variance of the truth's changes that no cause explains"),
    "benchmark-error": (float, "the most by which a benchmark is off, in points of GDP"),
    "draws": (int, "how many economies to simulate"),
    "seed": (int, "the same seed gives the same table"),
}


def register(commands: Commands) -> None:
    def command(
        name: str, work: Callable[[argparse.Namespace], _Output], purpose: str, **more: bool
    ) -> argparse.ArgumentParser:
        def handle(options: argparse.Namespace) -> None:
            table, notes = work(options)
            report(notes)
            print_table(table)

        return add_command(commands, name, handle, purpose, **more)

    parser = command("check", _check, "check an estimate against Breusch's nine objections")
    parser.add_argument(
        "--threshold", type=float, metavar="POINTS", help="how large a move matters (default: an eighth of the share)"
    )
    parser.add_argument("--variants", action="store_true", help="list every variant that was run")

    parser = command("bands", _bands, "print an estimate with its uncertainty band")
    parser.add_argument("--level", type=float, default=0.9, help="the band's level (default: 0.9)")
    parser.add_argument("--draws", type=int, help="the number of simulations")
    parser.add_argument("--seed", type=int, help="the same seed gives the same band")
    parser.add_argument("--block", type=int, help="the length of the resampled blocks, in periods")
    subject = parser.add_mutually_exclusive_group()
    subject.add_argument("--annual", action="store_true", help="give whole years")
    subject.add_argument("--coefficients", action="store_true", help="give the coefficients' intervals")

    parser = command("curve", _curve, "run every combination of the candidate choices", one_rule=False)
    for field, (flag, name, meaning) in _CANDIDATES.items():
        parser.add_argument(flag, dest=field, action="append", metavar=name, help=f"{meaning}; repeat for more")
    parser.add_argument("--sign", dest="signs", action="append", type=int, choices=[1, -1], help="only this sign")
    parser.add_argument("--limit", type=int, help="beyond this many combinations, run a sample")
    parser.add_argument("--seed", type=int, help="the same seed gives the same sample")
    parser.add_argument("--period", help="sort by the share in this period, or by its average (default: the latest)")
    parser.add_argument("--every-path", action="store_true", help="also rank copies, and paths that miss a benchmark")
    parser.add_argument("--only", action="append", default=[], metavar="FILTER", help="such as not_rejected or proper")

    parser = command("stability", _stability, "refit on rolling and expanding windows")
    parser.add_argument("--window", type=int, metavar="PERIODS", help="its length (default: half the sample)")

    parser = command("backtest", _backtest, "hide benchmarks, and predict them with each model and rule")
    parser.add_argument("--models", nargs="+", choices=list(MODELS), help="models beside your own (default: all)")
    parser.add_argument("--predictions", action="store_true", help="list every prediction, and not the mean errors")

    parser = add_command(
        commands, "recover", _recover, "test the estimators against a simulated truth", on_analysis=False
    )
    parser.add_argument("--world", help="mimic (the default), dynamic or dsge")
    parser.add_argument("--rule", help="the calibration rule, such as bayesian (default: the papers' for each model)")
    for name, (kind, explanation) in _NUMBERS.items():
        parser.add_argument(f"--{name}", type=kind, metavar="N", help=explanation)
    parser.add_argument("--models", nargs="+", choices=list(MODELS), help="the estimators to test (default: all)")


def _given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    values = {name: getattr(options, name) for name in names if getattr(options, name) is not None}
    return {name: tuple(dict.fromkeys(value)) if isinstance(value, list) else value for name, value in values.items()}


def _said(text: str) -> list[Note]:
    return [Note("summary", text, "info")]


def _check(options: argparse.Namespace) -> _Output:
    analysis = chosen_analysis(options)
    result = core.run(analysis.essentials)
    card = robustness.scorecard(analysis, threshold=options.threshold, result=result)
    if options.variants:
        rows = [(c.number, v.label, v.move, v.period, v.refusal) for c in card.checks for v in c.variants]
        return pd.DataFrame(rows, columns=["number", "variant", "move", "period", "failure"]), _said(card.summary)
    columns = ["number", "objection", "verdict", "figure", "value", "sentence", "threshold"]
    judged = robustness.verdict(result, card).statements if result.share is not None else {}
    notes = [Note("verdict", f"{name}: {text}", "info") for name, text in judged.items()]
    return pd.DataFrame(map(vars, card.checks), columns=columns), [*_said(card.summary), *notes]


def _bands(options: argparse.Namespace) -> _Output:
    analysis = chosen_analysis(options)
    result, resampling = core.run(analysis), replace(analysis.resampling, **_given(options, "draws", "seed", "block"))
    bands = robustness.bands(result, resampling=resampling, level=options.level)
    if options.coefficients:
        tables = {
            title: result.estimate.tables[title][["estimate"]].join(drawn)
            for title, drawn in bands.coefficients.items()
        }
        table = pd.concat(tables, names=["table", "parameter"])
    elif result.share is None and options.annual:
        raise InputError("A year's share needs a benchmark. Add one, or leave out --annual for the index's band.")
    elif result.share is None:
        table = pd.concat([result.index, bands.index], axis=1)
    else:
        parts = (result.annual_share, bands.annual_share) if options.annual else (result.share, bands.share)
        table = pd.concat(parts, axis=1)
    return table, (*result.notes, *bands.notes)


def _curve(options: argparse.Namespace) -> _Output:
    analysis = chosen_analysis(options)
    candidates = robustness.Candidates.of(analysis, **_given(options, *_CANDIDATES, "signs", "limit", "seed"))
    curve = robustness.specification_curve(analysis, candidates).view(
        period=options.period, filters=options.only, every_path=options.every_path
    )
    return curve.table(everything=not options.only), _said(f"{curve.finding}. {curve.basis}")


def _stability(options: argparse.Namespace) -> _Output:
    analysis = chosen_analysis(options)
    found = robustness.stability(analysis, window=options.window)
    return found.table(), _said(f"{found.finding}. {found.basis}")


def _backtest(options: argparse.Namespace) -> _Output:
    from shadowecon_core import panels
    from shadowecon_core.robustness.backtesting import Backtest

    analysis = chosen_analysis(options)
    if analysis.is_panel and not options.unit:
        found: Backtest = panels.backtest_panel(analysis, models=options.models or ())
    else:
        found = robustness.backtest(analysis, models=options.models)
    table = found.predictions.set_index("method") if options.predictions else found.summary
    failures = [Note("backtest_failure", reason, "info") for reason in found.reasons]
    return table, [*_said(f"{found.verdict}. {found.basis}"), *failures]


def _recover(options: argparse.Namespace) -> None:
    from shadowecon_core.robustness.recovery import Experiment, recover

    given = _given(options, *(field.name for field in fields(Experiment) if field.name in options))
    recovery = recover(Experiment(**given))
    report([Note("recovery", f"Synthetic data. {recovery.finding}. {recovery.verdict}", "info")])
    print_table(recovery.summary)
