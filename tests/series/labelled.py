"""Real series with their true kinds, which are model-labelled from the sources' own descriptions.

`python -m tests.series.labelled` prints the rates in docs/preparing.md. It needs the shared data.
"""

import math
import re
from collections import defaultdict
from dataclasses import replace

import pandas as pd

from shadowecon_core import Workspace
from shadowecon_core.reading import read_bytes, read_file
from shadowecon_core.series.kinds import guesses
from tests.support import ROOT, shared

# For each file, the first pattern that a name matches gives its kind. None: the source does not say.
COLUMNS = {
    r"^real_|per_head": "real",
    r"cpi": "prices",
    r"effectiveness": "other",
    r"_rate$|_share$|^unemployment|^participation|m1_to_m2|self_employment": "rate",
    r"employ(ment|ed)|hours|labour_force|population|electricity": "count",
    "": "nominal",
}
AGENCIES = {
    "croatia": {"HRK": "nominal", "": "rate"},
    "destatis": {"price index": "prices", "": "rate"},
    "ecb": {"": "rate"},
    "eurostat_bulk": {"": "rate"},
    "eurostat_databrowser": {"": "count"},
    "eurostat_sdmx": {"": "nominal"},
    "fred_GDP": {"": "nominal"},
    "fred_qd": {
        r"^(GDPC1|PCECC96|PCDGx|PCESVx|PCNDx|GPDIC1|FPIx|PNFIx|PRFIx)$": "real",
        r"^(GCEC1|FGRECPTx|EXPGSC1|IMPGSC1|DPIC96|M[12]REAL)$": "real",
        r"^(PAYEMS|USPRIV|MANEMP|USGOVT|CE16OV|HOANBS|AWHMAN|HOUST|UEMP27OV)$": "count",
        r"^(CIVPART|UNRATE|TCU|FEDFUNDS|TB3MS|GS10|AAA|BAA|GFDEGDQ188S)$": "rate",
        r"^(PCECTPI|PCEPILFE|GDPCTPI|CPIAUCSL|CPILFESL|PPIACO|WPSID61|CUSR0000SAS)$": "prices",
        "": None,
    },
    "gus": {"": "rate"},
    "hnb": {"km2|Broj": "count", "tečaj": "other", "%|[Ss]topa|mjesecima": "rate", "": "nominal"},
    "imf": {"Real": "real", "": "nominal"},
    "insee": {"": "rate"},
    "iran_cbi": {"": "rate"},
    "iran_cpi": {"": "prices"},
    "oecd": {"": "rate"},
    "ons": {"": "rate"},
    "poland": {"^PKB$": "real", "^PKB cb|^M3": "nominal", "^deflator": "prices", "Kurs": "other", "": None},
    "scb": {"": "real"},
    "stata": {"ln_": "other", "": "nominal"},
    "worldbank": {"": "real"},
}


def truth(name, patterns):
    return next(kind for pattern, kind in patterns.items() if re.search(pattern, name))


def uploaded(frame):
    return read_bytes(frame.dropna(axis=1, how="all").to_csv(index=False).encode(), "data.csv").series


def economies():
    """Each economy's series, read from a file of its own."""
    found = {name: read_file(ROOT / "data" / f"{name}.csv").series for name in ("us_quarterly", "us_annual")}
    found["france"] = read_file(shared("data/france_quarterly.csv")).series
    for country, rows in pd.read_csv(shared("data/oecd_quarterly.csv")).groupby("country"):
        found[f"oecd {country}"] = uploaded(rows.drop(columns="country"))
    panel = pd.read_csv(shared("data/world_panel.csv"))
    for code in panel["code"].unique()[::5]:
        found[f"panel {code}"] = uploaded(panel[panel["code"] == code].drop(columns=["code", "country"]))
    return found


def scored(series, patterns, *, with_labels=True):
    """For each series of known kind: its name, whether the guess is right, and whether it is marked as sure."""
    given = (
        series if with_labels else [replace(one, name=f"v{at}", title="", source="") for at, one in enumerate(series)]
    )
    for one, guessed in zip(series, guesses(Workspace(tuple(given))).values(), strict=True):
        if kind := truth(one.name, patterns):
            yield one.name, guessed.kind == kind, guessed.sure


if __name__ == "__main__":
    scores = defaultdict(list)
    for name, series in economies().items():
        scores[name.split()[0].split("_")[0]] += scored(series, COLUMNS)
        scores["the same, with no labels"] += scored(series, COLUMNS, with_labels=False)
    for path in sorted(shared("agency-files").glob("*")):
        if patterns := next((own for start, own in AGENCIES.items() if path.name.startswith(start)), None):
            own = [*scored(read_file(path).series, patterns)]
            scores["agencies"] += own
            scores["agencies, at most 10 series of each file"] += own[:: math.ceil(len(own) / 10)]
    for group, own in scores.items():
        wrong = [(name, sure) for name, right, sure in own if not right]
        print(
            f"{group}: {len(own) - len(wrong)} of {len(own)} right; {sum(sure for _, sure in wrong)} wrong and unmarked"
        )
        print("   ", sorted({name[:40] for name, _ in wrong})[:25])
