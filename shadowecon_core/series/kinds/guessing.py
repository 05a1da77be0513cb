"""One series' kind and unit, from its own label and values."""

import re
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from shadowecon_core.periods import Array, annual_means
from shadowecon_core.series.kinds import vocabulary
from shadowecon_core.series.kinds.vocabulary import Subject, found
from shadowecon_core.series.measures import Kind, Measure
from shadowecon_core.series.workspace import Workspace
from shadowecon_core.timeseries import TimeSeries

MONEY_STOCKS: tuple[Subject, ...] = ("cash", "narrow_money", "broad_money")
TAXES: tuple[Subject, ...] = ("direct_tax", "indirect_tax", "vat", "contributions", "tax", "revenue")

_RATE_OR_COUNT: tuple[Subject, ...] = ("unemployment", "participation", "self_employment")
_COUNTED: tuple[Subject, ...] = ("public_employment", "hours", "employment", "electricity", "population")
_BASE = re.compile(r"((?:19|20|13|14)\d\d(?:[-/]\d\d+)?)\s*=\s*100")
_STEADY_GROWTH = 0.015  # a year: few rates keep this up, and few amounts of money fall short of it

_KNOWN: WeakKeyDictionary[TimeSeries, "Guess"] = WeakKeyDictionary()


@dataclass(frozen=True)
class Guess:
    """What a series is taken to be.

    Parameters
    ----------
    measure
        Its kind, unit and rate.
    reason
        Why, in a sentence or two.
    subject
        What its label says that it is about, such as "gdp" or "unemployment".
    sure
        False where the kind rests on little, and the analyst should look.

    Examples
    --------
    >>> from shadowecon_core import us_example
    >>> guess(us_example().workspace, "m1").reason
    'Its label says “m1”, not “real”.'
    """

    measure: Measure
    reason: str
    subject: Subject | None = None
    sure: bool = True

    @property
    def kind(self) -> Kind:
        return self.measure.kind

    @property
    def is_index(self) -> bool:
        return self.measure.unit == "index" or self.measure.unit.endswith("=100")

    def revised(self, reason: str, *, sure: bool | None = None, **changes: object) -> "Guess":
        measure = replace(self.measure, **changes)  # type: ignore[arg-type]
        return Guess(measure, reason, self.subject, self.sure if sure is None else sure)


def guess(workspace: Workspace, name: str) -> Guess:
    """What a series seems to be, taken alone. What the analyst has confirmed stands.

    Parameters
    ----------
    workspace, name
        The series, and the name of the one in question. `guesses` does better, by comparing it with the others.

    Returns
    -------
    Guess

    Examples
    --------
    >>> guess(Workspace([TimeSeries("Taux de chômage", "2019", (8.4, 8.0))]), "Taux de chômage").kind
    'rate'
    """
    own = unconfirmed(workspace[name] if name in workspace else workspace.as_read[name])
    return Guess(workspace.confirmed[name], "Confirmed.", own.subject) if name in workspace.confirmed else own


def unconfirmed(series: TimeSeries) -> Guess:
    if (known := _KNOWN.get(series)) is None:
        known = _KNOWN[series] = _guessed(series)
    return known


def yearly_means(series: TimeSeries) -> dict[int, float]:
    """For each year that has all its values."""
    means = annual_means(series.span, series.array).tolist()
    return {year: mean for year, mean in enumerate(means, series.span.whole_years.first) if not np.isnan(mean)}


def yearly_growth(series: TimeSeries) -> float:
    """The trend of its logarithm; zero unless it is positive throughout."""
    known = np.flatnonzero(~np.isnan(series.array))
    if len(known) < 2 or series.array[known].min() <= 0:
        return 0.0
    years = (known - known.mean()) / series.span.per_year
    return float(years @ np.log(series.array[known]) / (years @ years))


def _guessed(series: TimeSeries) -> Guess:
    label = f"{series.title} {series.name}"
    words = vocabulary.words_of(label)
    rest = vocabulary.without_set_phrases(words)
    subjects = ((subject, word) for subject, terms in vocabulary.SUBJECTS.items() if (word := found(terms, rest)))
    subject, word = next(subjects, (None, ""))
    says = {name: found(terms, rest if name == "rate" else words) for name, terms in vocabulary.QUALIFIERS.items()}
    says |= {"subject": word, "currency": _first(vocabulary.CURRENCIES, words)}
    says["index"] = says["index"] or ("=100" if re.search(r"=\s*100", label) else "")
    values = series.array[~np.isnan(series.array)]
    if not len(values):
        return Guess(Measure("other"), "It has no values.", subject, sure=False)
    kind, reason, sure = _by_label(series, values, subject, says) or _by_values(series, values, says)
    annual_rate = bool(says["annual_rate"]) and kind in ("nominal", "real") and series.frequency != "annual"
    reason += f" It also says “{says['annual_rate']}”." if annual_rate else ""
    return Guess(Measure(kind, _unit(series, values, kind, label, says), annual_rate), reason, subject, sure)


def _by_label(
    series: TimeSeries, values: Array, subject: Subject | None, says: dict[str, str]
) -> tuple[Kind, str, bool] | None:
    def because(key: str, more: str = "") -> str:
        return f"Its label says “{says[key]}”{more}."

    small = np.abs(values).max() <= 100
    if says["logarithm"] or subject == "exchange":
        return "other", because("logarithm" if says["logarithm"] else "subject"), True
    if says["rate"] and np.median(np.abs(values)) < 1000:
        return "rate", because("rate"), True
    if subject == "prices":
        if values.min() <= 0 or (np.median(values) < 30 and not _rises(series, values)):
            return "rate", because("subject", ", and its values look like changes"), True
        if _is_on_last_period(series, values):
            return "rate", because("subject", ", but it stays near 100, as an index on the year before does"), False
        return "prices", because("subject"), True
    if subject == "interest" and small:
        return "rate", because("subject"), True
    if subject in _RATE_OR_COUNT:
        if small and not says["count"]:
            return "rate", because("subject", ", and it stays below 100"), True
        return "count", because("subject", ", and its values are no percentages"), True
    if says["count"] or (subject in _COUNTED and not says["currency"]):
        return "count", because("count" if says["count"] else "subject"), True
    for basis in ("real", "nominal"):
        if says[basis] and not (values.min() < 0 and small and not says["currency"]):
            return basis, because(basis), True
    if says["currency"]:
        return "nominal", f"It is in {says['currency']}, and its label does not say constant prices.", subject != "gdp"
    if subject is None:
        return None
    if says["index"]:
        return "real", because("index", ", which for an amount of money is usually one of volume"), False
    if small and (values.min() < 0 or not _rises(series, values)):
        return "rate", because("subject", ", but it stays below 100 with no steady rise"), False
    return "nominal", because("subject", ", not “real”"), subject in (*TAXES, *MONEY_STOCKS)


def _by_values(series: TimeSeries, values: Array, says: dict[str, str]) -> tuple[Kind, str, bool]:
    if values.min() > 0 and (says["index"] or base_period(series)):
        if _rises(series, values, growth=0.005, share=0.8):
            return "prices", "It is an index that seldom falls.", False
        return "other", "It is an index, but its label does not say of what.", False
    if _is_on_last_period(series, values):
        return "rate", "It stays near 100, as an index on the year before does.", False
    if np.abs(values).max() <= 100 and not _rises(series, values):
        return "rate", "It stays below 100 with no steady rise.", False
    if found(vocabulary.SUBJECTS["prices"], vocabulary.words_of(series.source)) and _rises(series, values):
        return "prices", "It seldom falls, and comes from a file of prices.", False
    if _rises(series, values, growth=0.035):
        return "nominal", f"It grows by {yearly_growth(series):.0%} a year, as amounts of money do.", False
    if _rises(series, values, growth=0.018):
        return "real", f"It grows by {yearly_growth(series):.0%} a year, as output does.", False
    if values.min() > 100:
        return "count", "It is large and grows little.", False
    return "other", "Neither its label nor its values tell.", False


def _rises(series: TimeSeries, values: Array, *, growth: float = _STEADY_GROWTH, share: float = 0.7) -> bool:
    """Its trend is at least `growth` a year, and at least `share` of its values exceed those of a year before."""
    year = series.span.per_year
    steady = len(values) <= year or np.mean(values[year:] > values[:-year]) >= share
    return bool(yearly_growth(series) >= growth and steady)


def _is_on_last_period(series: TimeSeries, values: Array) -> bool:
    """Such as prices with the year before as 100. Over years, an index of levels would drift or move smoothly."""
    year = series.span.per_year
    if len(values) < 6 * year or not (90 < values.min() < 104 and 100 < np.median(values) < 112):
        return False
    return bool(np.mean(values > 100) > 0.8 and np.mean(values[year:] > values[:-year]) < 0.6)


def base_period(series: TimeSeries) -> str:
    """The year or the period in which it is 100, as an index is; empty if there is none."""
    if np.nanmax(series.array) > 1000:
        return ""
    years = [str(year) for year, mean in yearly_means(series).items() if abs(mean - 100) < 0.03]
    periods = map(series.span.label, np.flatnonzero(series.array == 100))
    return next(iter([*years, *periods]), "")


def _first(names: dict[str, str], words: str) -> str:
    return next((name for name, terms in names.items() if found(terms, words)), "")


def _unit(series: TimeSeries, values: Array, kind: Kind, label: str, says: dict[str, str]) -> str:
    if kind == "rate":
        return "%" if np.abs(values).max() > 1 or says["rate"] == "%" else ""
    if stated := _BASE.search(label):
        return f"{stated[1]}=100"
    if kind == "prices" or says["index"]:
        return f"{base}=100" if (base := base_period(series)) else "index"
    multiple = _first(vocabulary.MULTIPLES, vocabulary.words_of(label))
    if kind == "count":
        return {"m": "million", "bn": "billion"}.get(multiple, multiple)
    if kind == "other":
        return ""
    return (
        f"${multiple}"
        if says["currency"] == "$" and multiple in ("m", "bn")
        else f"{says['currency']} {multiple}".strip()
    )
