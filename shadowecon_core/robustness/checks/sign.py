"""Objection 4: the sign of the normalising loading is chosen for convenience."""

import pandas as pd

from shadowecon_core.calibration.rules import RULES
from shadowecon_core.robustness.checks.calibration import usable_rules
from shadowecon_core.robustness.checks.findings import SIGNIFICANCE, Bars, Chart, Finding, Variant, verdict
from shadowecon_core.robustness.checks.variants import Reruns, most_telling
from shadowecon_core.robustness.signs import effects
from shadowecon_core.text import counted, listing, shortened, with_formats

_SYMBOLS = {1: "+", -1: "−", 0: "none"}

OBJECTION = "A convenient sign?"
THRESHOLD = (
    "A concern if, under the current rule, another sign or normalising indicator moves the path by more than "
    "{limit} or leaves none; if the benchmarks overrule the chosen sign; or if a coefficient has the opposite "
    f"sign to the one expected, with p below {SIGNIFICANCE}."
)
METHOD = (
    "The model is refitted with each indicator's loading fixed at +1 and at −1, and calibrated under every rule "
    "that suits it. Estimated signs are read as ties to the share, so they are reversed where the calibration "
    "turns the index over. Unless you say otherwise, variables named as taxes, contributions, unemployment or cash "
    "are expected to rise with the shadow economy, and nothing is expected of others."
)


def examine(reruns: Reruns) -> Finding:
    calibrated = reruns.result.calibrated
    own = _normalisations(reruns, None)
    other_rules = [rule for rule in usable_rules(reruns.result) if rule != calibrated.rule] if calibrated else []
    others = [variant for rule in other_rules for variant in _normalisations(reruns, rule)]
    signs = _signs(reruns)
    contrary = [shortened(name) for name in signs.index[signs["Contradicted"]]]
    worst = most_telling(own, reruns.threshold.limit)
    concern, value, figure = True, worst.move, reruns.threshold.figure(worst)
    if worst.exceeds(reruns.threshold.limit):
        sentence = f"The normalisation matters: {reruns.threshold.moves(worst)}."
    elif calibrated is not None and calibrated.inverts_index:
        value, figure = calibrated.slope, "Overruled"
        sentence = "The calibration turns the index upside down, so every sign reads in reverse."
    elif contrary:
        value, figure = len(contrary), counted(len(contrary), "wrong sign")
        verb = "has" if len(contrary) == 1 else "have"
        sentence = f"Normalising otherwise changes little, but {listing(contrary)} {verb} an unexpected sign."
    else:
        concern = False
        sentence = f"Under this rule, no other sign or normalising indicator moves the path by more than {figure}."
    charts: list[Chart] = [reruns.lines("Each normalisation under the current rule", own), _ties(reruns)]
    if concern and not worst.exceeds(reruns.threshold.limit):
        charts.reverse()  # the reason for the verdict leads
    charts += [reruns.lines("Each normalisation under the other rules", others)] if others else []
    return Finding(
        verdict=verdict(concern),
        figure=figure,
        value=value,
        sentence=sentence,
        variants=(*own, *others),
        charts=tuple(charts),
        tables={"Expected and estimated signs": signs, **reruns.tables([*own, *others])},
    )


def _normalisations(reruns: Reruns, rule: str | None) -> list[Variant]:
    """Under another rule or, given None, every other normalisation under the current one."""
    analysis, model = reruns.analysis.with_calibration(rule=rule) if rule else reruns.analysis, reruns.analysis.model
    under = f", {RULES[rule].title}" if rule else ""
    analyses = {
        f"{name} at {_SYMBOLS[sign]}1{under}": analysis.with_model(normalize=name, sign=sign)
        for name in model.indicators
        for sign in (1, -1)
        if rule or (name, sign) != (model.normalising, model.sign)
    }
    return reruns.vary(analyses, "the sign or normalising indicator", illustrative=rule is not None)


def _ties(reruns: Reruns) -> Bars:
    def labelled(name: str) -> str:
        return f"{shortened(name, 26)} (expected {_SYMBOLS[reruns.expected[name]]})" if reruns.expected[name] else name

    ties = effects(reruns.result)["standardized"].rename(labelled)
    return Bars("Each variable's tie to the shadow economy", "Standardised coefficient", ties)


def _signs(reruns: Reruns) -> pd.DataFrame:
    estimated = effects(reruns.result)
    expected = pd.Series(reruns.expected).reindex(estimated.index)
    fixed = estimated.index == reruns.analysis.model.normalising
    columns = {
        "Expected": expected.map(_SYMBOLS),
        "Estimated": estimated["sign"].map(_SYMBOLS),
        "p": estimated["p_value"],
        "Contradicted": (expected * estimated["sign"] < 0) & (fixed | (estimated["p_value"] < SIGNIFICANCE)),
    }
    return with_formats(pd.DataFrame(columns).rename_axis("Variable"), {"p": ".3f"})
