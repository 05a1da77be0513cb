"""`shadowecon models` and `matrix`: a table of models as in a paper, and MIMIC on the matrix that a paper prints."""

import argparse
from pathlib import Path

from shadowecon_app.cli.options import Commands, add_command, chosen_analysis, print_table, report
from shadowecon_core.messages import InputError, Note

_MOST_BYTES = 1_000_000


def register(commands: Commands) -> None:
    add_command(commands, "models", _models, "print an analysis's pins as a table of models")

    parser = add_command(commands, "matrix", _refit, "refit MIMIC to a printed matrix", on_analysis=False)
    parser.add_argument("file", metavar="FILE", help="text with a line for each variable: its name, then its figures")
    parser.add_argument("--n", type=int, required=True, help="the number of observations")
    parser.add_argument("--causes", nargs="+", required=True, metavar="NAME", help="one or more")
    parser.add_argument("--indicators", nargs="+", required=True, metavar="NAME", help="two or more")
    parser.add_argument("--normalize", metavar="NAME", help="the indicator whose loading is fixed (default: the first)")
    parser.add_argument("--sign", type=int, choices=[1, -1], default=1, help="that loading")
    parser.add_argument(
        "--likelihood", choices=["normal", "wishart"], default="normal", help="divide by N, or by N - 1 as LISREL does"
    )
    parser.add_argument("--table", choices=["coefficients", "fit"], default="coefficients", help="what to print")


def _models(options: argparse.Namespace) -> None:
    from shadowecon_core.comparison import model_table

    table = model_table(chosen_analysis(options))
    report([Note("stars", table.note, "info")])
    print_table(table.text())


def _refit(options: argparse.Namespace) -> None:
    from shadowecon_app.reports.result_tables import fit_table
    from shadowecon_core.comparison import read_matrix

    choices = {name: getattr(options, name) for name in ("normalize", "sign", "likelihood")}
    refit = read_matrix(_text_of(options.file)).refit(options.n, options.causes, options.indicators, **choices)
    report([Note("refit", f"{refit.basis} {refit.finding}.", "info"), *refit.notes])
    print_table(fit_table(refit.fit.stats) if options.table == "fit" else refit.table())


def _text_of(path: str) -> str:
    try:
        with Path(path).open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise InputError(f"“{path}” is too large to be a printed matrix. Check the path.")
        return content.decode()
    except OSError as error:
        raise InputError(f"“{path}” cannot be opened: {error.strerror}. Check the path.") from None
    except UnicodeDecodeError:
        raise InputError(f"“{path}” is not UTF-8 text. Save the matrix as that.") from None
