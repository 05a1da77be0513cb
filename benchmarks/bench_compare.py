"""What the comparison and a recovery draw cost beyond the fits that they need."""

from collections.abc import Iterator

from benchmarks.measuring import Row, seconds
from shadowecon_core import run, us_example
from shadowecon_core.comparison import compare
from shadowecon_core.models import MODELS
from shadowecon_core.robustness.recovery import Experiment, trial


def measure() -> Iterator[Row]:
    example = us_example()
    fits = seconds(lambda: [run(example.with_model(kind=kind)) for kind in MODELS])
    yield Row("Five methods compared", seconds(lambda: compare(example).table()), "its three fits", fits, within=2)
    yield Row("One recovery draw: three models with their bands", seconds(lambda: trial(Experiment())))
