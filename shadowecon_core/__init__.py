"""Estimate the shadow economy, and see what the figure rests on. Imports neither Streamlit nor Plotly."""

from shadowecon_core.analysis import Analysis, Result, run
from shadowecon_core.calibration import Benchmark, Calibration
from shadowecon_core.estimators.kalman import KalmanFit, fit_kalman
from shadowecon_core.estimators.mimic import MimicFit, MimicStack, fit_mimic, fit_stack
from shadowecon_core.estimators.model import Model, Resampling
from shadowecon_core.examples import us_example
from shadowecon_core.export.analysis_file import load_analysis, save_analysis
from shadowecon_core.messages import InputError, Note
from shadowecon_core.series.design import OfficialGdp
from shadowecon_core.series.variables import Variable
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import TimeSeries
from shadowecon_core.version import __version__

__all__ = [
    "Analysis",
    "Benchmark",
    "Calibration",
    "InputError",
    "KalmanFit",
    "MimicFit",
    "MimicStack",
    "Model",
    "Note",
    "OfficialGdp",
    "Resampling",
    "Result",
    "TimeSeries",
    "Variable",
    "Workspace",
    "__version__",
    "fit_kalman",
    "fit_mimic",
    "fit_stack",
    "load_analysis",
    "run",
    "save_analysis",
    "us_example",
]
