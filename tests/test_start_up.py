import subprocess
import sys

from tests.support import ROOT

HEAVY = {"arch", "jinja2", "plotly", "pydantic", "scipy", "statsmodels", "streamlit", "xlsxwriter"}


def loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT, check=True)
    return set(done.stderr.split())


def test_importing_the_package_loads_no_library():
    assert not (HEAVY | {"numpy"}) & loaded_by("import shadowecon_core, shadowecon_core.robustness")


def test_finding_the_commands_loads_neither_a_heavy_library_nor_the_analysis():
    loaded = loaded_by("from shadowecon_app.cli import main\ntry: main(['--version'])\nexcept SystemExit: pass")
    assert "shadowecon_app.cli.export" in loaded
    assert not (HEAVY | {"shadowecon_core.analysis", "shadowecon_core.series"}) & loaded


def test_the_dashboard_is_ready_to_listen_before_pandas_is_loaded():
    loaded = loaded_by(
        "from shadowecon_app.cli import main\n"
        "from shadowecon_app.dashboard import server\n"
        "server.serve = lambda **options: print('served', file=sys.stderr)\n"
        "main(['--no-browser', '--library', 'folder'])"
    )
    assert "served" in loaded and "pandas" not in loaded


def test_the_example_and_its_band_load_neither_a_heavy_library_nor_the_checks():
    loaded = loaded_by(
        "from shadowecon_core import robustness, run, us_example\n"
        "result = run(us_example())\n"
        "result.notes, robustness.bands(result).share"
    )
    assert not (HEAVY | {"shadowecon_core.robustness.checks", "shadowecon_core.models.kalman"}) & loaded
