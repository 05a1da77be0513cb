"""`shadowecon recover`: the estimators' errors, in points of GDP, on synthetic economies whose truth is known."""

import argparse
from dataclasses import fields

from shadowecon_app.cli.console import Commands, print_table, report
from shadowecon_core.messages import Note
from shadowecon_core.models.model import MODEL_TITLES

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
    parser = commands.add_parser(
        "recover",
        help="test the estimators against a simulated truth",
        description=__doc__,
        argument_default=argparse.SUPPRESS,
    )
    parser.add_argument("--world", help="mimic (the default), dynamic or dsge")
    for name, (kind, explanation) in _NUMBERS.items():
        parser.add_argument(f"--{name}", type=kind, metavar="N", help=explanation)
    parser.add_argument("--models", nargs="+", choices=MODEL_TITLES, help="the estimators to test (default: all)")
    parser.set_defaults(handle=handle)


def handle(options: argparse.Namespace) -> None:
    from shadowecon_core.robustness.recovery import Experiment, recover

    given = {field.name: getattr(options, field.name) for field in fields(Experiment) if field.name in options}
    recovery = recover(Experiment(**given))
    report([Note("recovery", f"Synthetic data. {recovery.finding}. {recovery.verdict}", "info")])
    print_table(recovery.summary)
