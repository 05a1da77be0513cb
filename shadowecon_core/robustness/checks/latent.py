"""Objection 8: the shadow economy is income, counted in money, and not a latent trait with units of convenience."""

from shadowecon_core.analysis import Analysis
from shadowecon_core.calibration import Benchmark
from shadowecon_core.robustness.checks.findings import Finding
from shadowecon_core.robustness.checks.variants import Reruns

_FACTORS = {"Benchmarks halved": 0.5, "Benchmarks raised by half": 1.5}

OBJECTION = "Is it a latent trait at all?"
THRESHOLD = "None: no statistic can test this."
METHOD = (
    "MIMIC comes from psychometrics, where a trait has no natural units. Shadow income has: it is money. The model "
    "finds a factor that the indicators share, and nothing in the data says that this factor is the shadow economy, "
    "or how large it is. To show this, the same fit is calibrated to benchmarks half as large and half as large again."
)


def examine(reruns: Reruns) -> Finding:
    if reruns.result.calibrated is None:
        sentence = "No statistic can test this. The index has no level until a benchmark gives it one."
        return Finding(verdict="Cannot be tested", sentence=sentence)
    analyses = {label: _scaled(reruns.analysis, factor) for label, factor in _FACTORS.items()}
    variants = reruns.vary(analyses, illustrative=True)
    return Finding(
        verdict="Cannot be tested",
        sentence="No statistic can test this. The level comes wholly from the benchmarks, not from the model.",
        variants=tuple(variants),
        charts=(reruns.lines("Levels that fit the data equally well", variants),),
    )


def _scaled(analysis: Analysis, factor: float) -> Analysis:
    benchmarks = analysis.calibration.benchmarks
    return analysis.with_calibration(benchmarks=[Benchmark(b.period, b.value * factor) for b in benchmarks])
