import copy
import json
import random
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shadowecon_core import Analysis, InputError, TimeSeries, run, us_example
from shadowecon_core.analysis.file import analysis_bytes, load_analysis, read_analysis, save_analysis
from shadowecon_core.analysis.stored import plain
from tests.analysis.cases import everything, hostile

GOOD = analysis_bytes(everything()).decode()


@pytest.mark.parametrize("make", [Analysis, us_example, everything, hostile])
def test_an_analysis_comes_back_equal_in_value_and_type(make, tmp_path):
    save_analysis(make(), tmp_path / "a.json")
    opened = load_analysis(tmp_path / "a.json")
    assert opened == make()
    assert repr(opened.settings) == repr(make().settings)  # True, 1 and 1.0 are equal, but not to a control
    assert [path.name for path in tmp_path.iterdir()] == ["a.json"]


@given(st.text(), st.lists(st.none() | st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_any_name_and_any_number_survive(name, values):
    analysis = Analysis(name=name).with_series([TimeSeries(name, "1990Q1", tuple(values), name, name)])
    assert read_analysis(analysis_bytes(analysis), "file") == analysis


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_an_editor_opens(encoding):
    assert read_analysis(GOOD.replace("\n", "\r\n").encode(encoding), "file") == everything()


def changed(old, new):
    assert old in GOOD
    return GOOD.replace(old, new, 1).encode()


REFUSED = {
    "is empty": b" ",
    "neither an analysis file nor a report": b"period,gdp\n2019Q1,1\n",
    "file of series": b"\x80\x04\x95cos\nsystem\n",
    "nor a report of": b"<html><script>1</script></html>",
    "not an analysis file": b'{"series": []}',
    "breaks off": GOOD[:2000].encode(),
    "not UTF-8": b'{"name": "\xe8"}',
    "nested too deeply": b'{"a":' * 100_000,
    "newer version.*format 99": changed('"format_version": ', '"future": 0, "format_version": 99, "was": '),
    "format_version is not": changed('"format_version": ', '"format_version": -'),
    "nothing else": changed('"analysis": {', '"run": "rm", "analysis": {'),
    "analysis.model.py/object is not part": changed('"sign": -1', '"sign": -1, "py/object": "os.system"'),
    "analysis.model.sign is missing": changed('"sign": -1,', ""),
    "'sign' is given twice": changed('"sign": -1', '"sign": 1, "sign": -1'),
    "sign holds True": changed('"sign": -1', '"sign": true'),
    "value holds '8.91'": changed('"value": 8.91', '"value": "8.91"'),
    "holds nan": changed('"value": 8.91', '"value": NaN'),
    "holds inf": changed('"value": 8.91', '"value": 1e999'),
    "seed holds": changed('"seed": 7', '"seed": 7' + "0" * 5000),
    r"steps\[1\].*how holds 'median'": changed('"how": "sum"', '"how": "median"'),
    "'eval' .no such kind": changed('"kind": "fill_gaps"', '"kind": "eval"'),
    "not Unicode": changed("Every field", r"\ud800"),
    "series 'm1' is there twice": changed('"name": "cpi"', '"name": "m1"'),
    "variable 'M1' is there twice": changed('"name": "GDP"', '"name": "M1"'),
    "setting 'a.flag' is there twice": changed('"a.count"', '"a.flag"'),
    "'2019Q5' is not a period": changed('"end": "2019Q4"', '"end": "2019Q5"'),
    "past the year 2999": changed('"start": "1996"', '"start": "2998"'),
}


@pytest.mark.parametrize("reason", REFUSED)
def test_a_bad_file_is_refused_with_the_reason(reason):
    with pytest.raises(InputError, match=reason) as refusal:
        read_analysis(REFUSED[reason], "bad.json")
    assert "bad.json" in str(refusal.value)
    assert len(str(refusal.value)) < 400


def places(value, place=()):
    parts = value.items() if isinstance(value, dict) else enumerate(value[:7]) if isinstance(value, list) else ()
    for key, part in parts:
        yield (*place, key)
        yield from places(part, (*place, key)) if key not in ("values", "coefficients") else ()


def test_whatever_is_changed_the_file_is_read_whole_or_refused_and_then_runs_or_is_refused():
    document, choose = json.loads(GOOD), random.Random(1).choice
    everywhere, opened = list(places(document["analysis"])), 0
    for _ in range(500):
        damaged = copy.deepcopy(document)
        *path, key = choose(everywhere)
        parent = damaged["analysis"]
        for step in path:
            parent = parent[step]
        parent[key] = choose([None, "", "x", "1000", "2999Q4", 0, -3, 10**15, 1e300, True, [], {}, [None], ["x"]])
        with suppress(InputError):
            analysis = read_analysis(json.dumps(damaged).encode(), "file")
            assert plain(analysis) == damaged["analysis"]
            opened += 1
            run(analysis)
    assert 50 < opened < 450


def test_what_would_not_open_is_not_saved_and_the_old_file_stays(tmp_path):
    save_analysis(us_example().with_settings({"count": np.int64(3)}), tmp_path / "a.json")
    with pytest.raises(InputError, match=r"cannot be saved.*growth_rate"):
        save_analysis(us_example().with_calibration(growth_rate=float("nan")), tmp_path / "a.json")
    assert load_analysis(tmp_path / "a.json").setting("count") == 3


def test_a_bad_path_is_refused(tmp_path):
    for path in (tmp_path, tmp_path / "no" / "a.json"):
        with pytest.raises(InputError, match="cannot be opened"):
            load_analysis(path)
        with pytest.raises(InputError, match="was not written"):
            save_analysis(Analysis(), path)


def test_a_full_disk_leaves_the_old_file_and_files_need_neither_plotly_nor_streamlit(tmp_path):
    old = replace(Analysis(), name="old")
    save_analysis(old, tmp_path / "a.json")
    script = """
import resource, sys
from shadowecon_core import InputError, load_analysis, save_analysis, us_example
load_analysis("a.json")
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
try:
    save_analysis(us_example(), "a.json")
except InputError as refusal:
    print(refusal, {"plotly", "streamlit"} & set(sys.modules))
"""
    printed = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path, text=True)
    assert "was not written" in printed
    assert printed.endswith("set()\n")
    assert [load_analysis(path) for path in tmp_path.iterdir()] == [old]
