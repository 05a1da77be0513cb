"""Estimate the shadow economy, and see what the figure rests on. Imports neither Streamlit nor Plotly."""

from typing import TYPE_CHECKING

from shadowecon_core.lazy import exports as _exports
from shadowecon_core.messages import InputError, Note, Remedy
from shadowecon_core.version import __version__

__all__ = [
    "Analysis",
    "Benchmark",
    "Calibration",
    "Dummy",
    "InputError",
    "KalmanFit",
    "Measure",
    "MimicFit",
    "MimicStack",
    "Model",
    "Note",
    "OfficialGdp",
    "Remedy",
    "Resampling",
    "Result",
    "TimeSeries",
    "Variable",
    "Workspace",
    "__version__",
    "fit_kalman",
    "fit_mimic",
    "fit_mimic_matrix",
    "fit_stack",
    "five_economies_example",
    "load_analysis",
    "mexico_example",
    "propose",
    "run",
    "save_analysis",
    "us_example",
]

if TYPE_CHECKING:
    from shadowecon_core.analysis import Analysis, Result, run
    from shadowecon_core.analysis.file import load_analysis, save_analysis
    from shadowecon_core.analysis.proposal import propose
    from shadowecon_core.calibration import Benchmark, Calibration
    from shadowecon_core.examples import five_economies_example, mexico_example, us_example
    from shadowecon_core.models.kalman import KalmanFit, fit_kalman
    from shadowecon_core.models.mimic import MimicFit, MimicStack, fit_mimic, fit_stack
    from shadowecon_core.models.mimic.printed import fit_mimic_matrix
    from shadowecon_core.models.model import Model, Resampling
    from shadowecon_core.series.design import OfficialGdp
    from shadowecon_core.series.dummies import Dummy
    from shadowecon_core.series.measures import Measure
    from shadowecon_core.series.variables import Variable
    from shadowecon_core.series.workspace import Workspace
    from shadowecon_core.timeseries import TimeSeries
else:
    __getattr__, __dir__ = _exports(
        __name__,
        {
            "analysis": ("Analysis", "Result", "run"),
            "calibration": ("Benchmark", "Calibration"),
            "models.kalman": ("KalmanFit", "fit_kalman"),
            "models.mimic": ("MimicFit", "MimicStack", "fit_mimic", "fit_stack"),
            "models.mimic.printed": ("fit_mimic_matrix",),
            "series.dummies": ("Dummy",),
            "models.model": ("Model", "Resampling"),
            "examples": ("five_economies_example", "mexico_example", "us_example"),
            "analysis.file": ("load_analysis", "save_analysis"),
            "series.design": ("OfficialGdp",),
            "series.measures": ("Measure",),
            "analysis.proposal": ("propose",),
            "series.variables": ("Variable",),
            "series.workspace": ("Workspace",),
            "timeseries": ("TimeSeries",),
        },
    )
