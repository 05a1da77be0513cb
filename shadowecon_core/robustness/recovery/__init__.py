"""The recovery test: how close the estimators come to a shadow economy that is known because it is simulated."""

from shadowecon_core.robustness.recovery.experiment import Experiment, experiment_like
from shadowecon_core.robustness.recovery.scores import Recovery, Trial, recover, trial

__all__ = ["Experiment", "Recovery", "Trial", "experiment_like", "recover", "trial"]
