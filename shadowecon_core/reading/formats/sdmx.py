"""SDMX data messages: XML of versions 2.0 to 3.0, generic or structure-specific, and JSON of versions 1 and 2.

Each observation is a value with a key, and no structure file is needed. XML has only codes; JSON also has their names.
"""

from collections.abc import Iterator
from typing import Any

from shadowecon_core.messages import InputError
from shadowecon_core.reading.formats.cubes import Observation, as_cell, distinct_labels, observation_sheets
from shadowecon_core.reading.formats.markup import attributes_of, xml_events
from shadowecon_core.reading.grid import Sheet
from shadowecon_core.reading.vocabulary import names_scale

_TIME = ("TIME_PERIOD", "TIME", "PERIOD")
_VALUE = ("OBS_VALUE", "OBSVALUE", "VALUE")


def xml_sheets(text: str) -> list[Sheet]:
    sheets = observation_sheets(_xml_observations(text))
    if not sheets:
        raise InputError("It is XML with no SDMX observations in it. Download the data as SDMX, CSV or xlsx.")
    return sheets


def _xml_observations(text: str) -> Iterator[Observation]:
    """Generic messages give a key in elements, and structure-specific ones in attributes."""
    series: dict[str, str] = {}
    own: dict[str, str] = {}
    key, across = None, "TIME_PERIOD"
    for event, tag, element in xml_events(text):
        given = attributes_of(element)
        plain = {name: value for name, value in element.attrib.items() if "}" not in name}
        if event == "end":
            if tag == "Time":
                own["TIME_PERIOD"] = (element.text or "").strip()
            elif tag == "Obs" and (observation := _observation(series, own)):
                yield observation
            elif tag == "Series":
                series = {}
            elif tag in ("SeriesKey", "ObsKey"):
                key = None
        elif tag == "Series":
            series = plain
        elif tag == "Obs":
            own = plain
        elif tag in ("SeriesKey", "ObsKey"):
            key = series if tag == "SeriesKey" else own
        elif tag == "Value" and key is not None:
            key[given.get("id") or given.get("concept", "")] = given.get("value", "")
        elif tag == "ObsDimension":
            own[given.get("id", across)] = given.get("value", "")
        elif tag == "ObsValue":
            own["OBS_VALUE"] = given.get("value", "")
        else:
            across = given.get("dimensionAtObservation", across)


def _observation(series: dict[str, str], own: dict[str, str]) -> Observation | None:
    """In a time series, what else an observation says only describes it. Otherwise it is part of the key."""
    time = next((name for name in (*own, *series) if name.upper() in _TIME), None)
    value = next((name for name in own if name.upper() in _VALUE), None)
    if time is None or value is None:
        return None
    if series and time in own:
        key = series | {name: text for name, text in own.items() if names_scale(name)}
    else:
        key = {name: text for name, text in (series | own).items() if name not in (time, value)}
    absent = own.get("OBS_STATUS") in ("ND", "NA", "NC")  # the Federal Reserve then writes -9999
    return Observation(key, ((series | own)[time],), "" if absent else as_cell(own[value]))


def is_sdmx_json(message: Any) -> bool:
    return isinstance(message, dict) and isinstance(body := message.get("data", message), dict) and "dataSets" in body


def json_sheets(message: dict[str, Any]) -> list[Sheet]:
    return observation_sheets(_json_observations(message))


def _json_observations(message: dict[str, Any]) -> Iterator[Observation]:
    body = message.get("data", message)
    structures = body.get("structures") or [body.get("structure") or message["structure"]]
    for dataset in body["dataSets"]:
        levels = structures[dataset.get("structure", 0)]["dimensions"]
        fixed = _dimensions(levels.get("dataSet") or levels.get("dataset") or [])
        outer, inner = _dimensions(levels.get("series") or []), _dimensions(levels.get("observation") or [])
        for places, series in (dataset.get("series") or {"": dataset}).items():
            shared = {name: labels[0] for name, labels in fixed} | (_key(outer, places) if places else {})
            for own_places, values in (series.get("observations") or {}).items():
                key = shared | _key(inner, own_places)
                period = key.pop("TIME_PERIOD")
                yield Observation(key, (period,), as_cell(values[0] if values else None))


def _dimensions(dimensions: list[dict[str, Any]]) -> list[tuple[str, list[str]]]:
    """Each dimension's name and labels. Periods are given by their codes, which are the same in every language."""
    found = []
    for dimension in dimensions:
        codes = [str(value.get("id", value.get("value", value.get("name")))) for value in dimension["values"]]
        if dimension["id"].upper() in _TIME or "TIME_PERIOD" in str(dimension.get("role") or dimension.get("roles")):
            found.append(("TIME_PERIOD", codes))
        else:
            names = [_name(value) or code for value, code in zip(dimension["values"], codes, strict=True)]
            found.append((dimension["id"], distinct_labels(names, codes)))
    return found


def _name(value: dict[str, Any]) -> str:
    name = value.get("name") or value.get("names") or ""
    return str(name.get("en") or next(iter(name.values())) if isinstance(name, dict) else name)


def _key(dimensions: list[tuple[str, list[str]]], places: str) -> dict[str, str]:
    return {name: labels[int(at)] for (name, labels), at in zip(dimensions, places.split(":"), strict=True)}
