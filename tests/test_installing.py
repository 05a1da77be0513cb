import subprocess
import sys

import pandas as pd
import pytest

from tests.support import REFERENCE, ROOT, install, program


def test_installed_from_a_git_url_it_runs_the_example_outside_the_checkout(tmp_path):
    source, git = tmp_path / "source", program("git")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", tmp_path], cwd=ROOT, check=True)
    source.mkdir()
    subprocess.run(["tar", "xf", *tmp_path.glob("*.tar.gz"), "--strip-components=1"], cwd=source, check=True)
    for step in ("init -q", "add -A", "-c user.name=test -c user.email=test@example.invalid commit -qm Source"):
        subprocess.run([git, *step.split()], cwd=source, check=True)

    command = install(f"git+{source.as_uri()}", tmp_path / "environment")
    with (tmp_path / "share.csv").open("w") as output:
        subprocess.run([command, "run"], cwd=tmp_path, stdout=output, check=True)
    expected = pd.read_csv(REFERENCE / "us_example_share.csv")["share"]
    assert pd.read_csv(tmp_path / "share.csv")["share"].tolist() == pytest.approx(expected.tolist(), abs=1e-7)


def test_the_core_imports_neither_streamlit_nor_plotly_nor_statsmodels():
    script = "import sys, shadowecon_core as s, shadowecon_core.dsge; s.run(s.us_example()); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"streamlit", "plotly", "statsmodels"} & set(loaded)
