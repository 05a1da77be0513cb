"""Steps that prepare a series for the model. Each changes one series and keeps its name."""

from shadowecon_core.series.preparing.conversion import Aggregate, Disaggregate
from shadowecon_core.series.preparing.mending import FillGaps, RemoveBreak, ReplaceOutlier
from shadowecon_core.series.preparing.seasonal import AdjustSeasonally
from shadowecon_core.series.preparing.splicing import Splice

Step = Aggregate | Disaggregate | Splice | AdjustSeasonally | FillGaps | RemoveBreak | ReplaceOutlier

__all__ = [
    "AdjustSeasonally",
    "Aggregate",
    "Disaggregate",
    "FillGaps",
    "RemoveBreak",
    "ReplaceOutlier",
    "Splice",
    "Step",
]
