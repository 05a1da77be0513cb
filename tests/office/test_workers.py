import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from shadowecon_app.office import workers
from shadowecon_app.office.workers import NotFinishedError, Pool
from shadowecon_core.messages import InputError, Remedy
from tests.support import ROOT, eventually


@pytest.fixture(scope="module")
def pool():
    return Pool(1, most_waiting=2)


def endless(progress):
    """Reports its process as its progress, and leaves a temporary file about."""
    tempfile.mkstemp(prefix="unsaved")
    while True:
        progress(os.getpid())
        time.sleep(0.01)


def started(pool):
    job = pool.submit(endless, reports_progress=True)
    eventually(lambda: job.wait(0.05) or job.progress)
    return job, psutil.Process(int(job.progress))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def refuse():
    raise InputError("No.", topic="gap", remedy=Remedy("Fill it", place="preparation"))


def test_work_runs_in_another_process_which_is_used_again(pool):
    assert os.getpid() != pool.submit(os.getpid).result() == pool.submit(os.getpid).result()


def test_a_refusal_keeps_its_code_and_remedy_and_a_fault_stays_a_fault(pool):
    with pytest.raises(InputError, match="No") as refusal:
        pool.submit(refuse).result()
    assert (refusal.value.topic, refusal.value.remedy.place) == ("gap", "preparation")
    with pytest.raises(ZeroDivisionError):
        pool.submit(partial(divmod, 1, 0)).result()


def test_cancelling_ends_the_process_and_removes_its_files(pool, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    job, process = started(pool)
    assert list(tmp_path.glob("*/unsaved*"))
    job.cancel()
    with pytest.raises(NotFinishedError, match="stopped"):
        job.result()
    assert pool.submit(partial(abs, -1)).result() == 1
    assert has_ended(process)
    assert not list(tmp_path.iterdir())


def test_work_that_nobody_waits_for_ends(pool, monkeypatch):
    _, process = started(pool)
    monkeypatch.setattr(workers, "UNATTENDED_SECONDS", 0.2)
    eventually(lambda: has_ended(process))


def test_the_queue_is_in_order_and_bounded_and_a_cancelled_job_leaves_it(pool, monkeypatch):
    monkeypatch.setattr(workers, "UNATTENDED_SECONDS", 600)
    running, _ = started(pool)
    first, second = pool.submit(os.getpid), pool.submit(os.getpid)
    assert [pool.place_in_queue(job) for job in (running, first, second)] == [0, 1, 2]
    with pytest.raises(NotFinishedError, match="busy"):
        pool.submit(os.getpid)
    first.cancel()
    third = pool.submit(os.getpid)
    assert [pool.place_in_queue(job) for job in (second, third)] == [1, 2]
    running.cancel()
    assert second.result() == third.result()
    assert first.started is None


def test_a_process_that_dies_or_takes_too_much_memory_is_a_refusal_and_the_pool_goes_on(pool, monkeypatch):
    with pytest.raises(NotFinishedError, match="ended unexpectedly"):
        pool.submit(partial(os._exit, 1)).result()
    monkeypatch.setattr(workers, "MOST_MEGABYTES", 1)
    with pytest.raises(InputError, match="over 1 MB"):
        pool.submit(endless, reports_progress=True).result()
    monkeypatch.undo()
    assert pool.submit(partial(abs, -1)).result() == 1


SERVER = """
print("the main script ran", flush=True)
import time
from shadowecon_app.office.workers import Pool
from tests.office.test_workers import started
job, process = started(Pool(1))
print(process.pid, flush=True)
job.result()
"""


def test_a_worker_does_not_run_the_main_script_and_ends_with_a_killed_server(tmp_path):
    script, scratch = Path(tmp_path, "server.py"), Path(tmp_path, "scratch")
    script.write_text(SERVER)
    scratch.mkdir()
    env = os.environ | {"PYTHONPATH": str(ROOT), "TMPDIR": str(scratch)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, script], env=env, text=True, **pipes) as server:
        try:
            assert server.stdout.readline() == "the main script ran\n"
            worker = psutil.Process(int(server.stdout.readline()))
        finally:
            server.kill()
    eventually(lambda: has_ended(worker))
    assert not list(scratch.iterdir())
