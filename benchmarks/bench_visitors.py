"""Fifty visitors at one server for two minutes, each changing a control every few seconds. All the while, one more
uploads 15 MB again and again, and another runs the recovery test.

They speak Streamlit's websocket protocol on loopback, so a response is the server's part of a click: from the
change to the end of the script. The chart's head start is off, since a fixed wait on both sides would flatter the
ratio. Otherwise the server runs as shipped, with no collection after each run (`runner.postScriptGC`), which is why its
memory is followed to the end.
"""

import asyncio
import http.client
import io
import os
import random
import statistics
import sys
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from http.cookies import SimpleCookie
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import psutil
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Subprotocol

from benchmarks.measuring import Row
from shadowecon_core import us_example
from tests.browser.driving import serving

VISITORS, SECONDS, PAUSE = 50, 120.0, (2.0, 5.0)
_MEGABYTE = 2**20
_SERVER = """
from shadowecon_app.dashboard import pacing
from shadowecon_core.cli import main
pacing.HEAD_START = 0
main()
"""
_CAUSES = us_example().model.causes


@dataclass
class Tally:
    responses: list[float] = field(default_factory=list)
    errors: int = 0
    unchanged: int = 0
    uploads: list[float] = field(default_factory=list)  # the seconds of each
    recoveries: int = 0
    is_uploading: bool = False
    beside_an_upload: list[float] = field(default_factory=list)


class Guest:
    def __init__(self, socket: ClientConnection, seed: int, tally: Tally) -> None:
        self.socket, self.chance, self.tally = socket, random.Random(seed), tally
        self.widget_ids: dict[str, str] = {}
        self.causes, self.chart = _CAUSES, ""
        self.page, self.session_id, self.texts = "", "", ""

    async def rerun(self, message: BackMsg) -> None:
        message.rerun_script.page_name, self.texts = self.page, ""
        await self.socket.send(message.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(await self.socket.recv(decode=False))
            if reply.HasField("script_finished"):
                self.tally.errors += reply.script_finished != ForwardMsg.FINISHED_SUCCESSFULLY
                return
            if reply.HasField("new_session"):
                self.session_id = reply.new_session.initialize.session_id
            if kind := reply.delta.new_element.WhichOneof("type"):
                self._see(kind, getattr(reply.delta.new_element, kind))

    def _see(self, kind: str, element: Any) -> None:
        self.tally.errors += kind == "exception" or (kind == "alert" and element.format == Alert.ERROR)
        if kind == "plotly_chart":
            self.chart = element.spec
        elif kind in ("html", "markdown"):
            self.texts += element.body
        elif identity := getattr(element, "id", ""):
            self.widget_ids[identity.split("-", 2)[-1]] = identity

    async def change_a_control(self) -> None:
        """Half the changes move a benchmark. The others change the causes, which refits the model and its band."""
        message = BackMsg()
        widget = message.rerun_script.widget_states.widgets.add()
        if self.chance.random() < 0.5:
            widget.id, widget.double_value = self.widget_ids["benchmark.1.value"], self.chance.uniform(6.5, 7.5)
        else:
            sets = [_CAUSES, _CAUSES[1:], _CAUSES[1::2], (*_CAUSES, "Government employment")]
            self.causes = self.chance.choice([causes for causes in sets if causes != self.causes])
            widget.id = self.widget_ids["model.causes"]
            widget.string_array_value.data.extend(self.causes)
        start, before, is_uploading = time.perf_counter(), self.chart, self.tally.is_uploading
        await self.rerun(message)
        self.tally.unchanged += self.chart == before
        self.tally.responses.append(time.perf_counter() - start)
        if is_uploading:
            self.tally.beside_an_upload.append(self.tally.responses[-1])

    async def upload(self, url: str, content: bytes) -> None:
        request = BackMsg()
        request.file_urls_request.session_id = self.session_id
        request.file_urls_request.file_names.append("large.csv")
        await self.socket.send(request.SerializeToString())
        while not (reply := ForwardMsg.FromString(await self.socket.recv(decode=False))).HasField("file_urls_response"):
            pass
        urls = reply.file_urls_response.file_urls[0]
        await asyncio.to_thread(put_file, url, urls.upload_url, content)
        message = BackMsg()
        widget = message.rerun_script.widget_states.widgets.add()
        widget.id = [identity for key, identity in self.widget_ids.items() if key.startswith("upload.")][-1]
        widget.file_uploader_state_value.uploaded_file_info.add(
            name="large.csv", size=len(content), file_id=urls.file_id, file_urls=urls
        )
        await self.rerun(message)
        self.tally.errors += "Read 8,000 " not in self.texts.replace("\u2060", "").replace("\\", "")

    async def run_the_recovery_test(self) -> None:
        message = BackMsg()
        message.rerun_script.widget_states.widgets.add(id=self.widget_ids["recovery.run.start"], trigger_value=True)
        await self.rerun(message)
        self.tally.errors += "recovery.run.cancel" not in self.widget_ids
        self.tally.recoveries += 1


def large_file() -> bytes:
    """15 MB of synthetic data: 8,000 series of 220 quarters."""
    values = np.random.default_rng(1).uniform(1000, 9999, size=(220, 8000))
    table = pd.DataFrame(values, index=pd.period_range("1965Q1", periods=220, freq="Q", name="period"))
    table.add_prefix("series ").to_csv(text := io.StringIO(), float_format="%.3f")
    return text.getvalue().encode()


def put_file(url: str, path: str, content: bytes) -> None:
    """As the browser does, with the token that the server gave it."""
    server = http.client.HTTPConnection(urlsplit(url).netloc)
    server.request("GET", "/_stcore/health")
    with server.getresponse() as response:
        response.read()
        token = SimpleCookie(response.headers["Set-Cookie"])["_streamlit_xsrf"].value
    head = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="large.csv"\r\n\r\n'
    headers = {
        "Content-Type": "multipart/form-data; boundary=edge",
        "Cookie": f"_streamlit_xsrf={token}",
        "X-Xsrftoken": token,
    }
    server.request("PUT", path, head + content + b"\r\n--edge--\r\n", headers)
    if (status := server.getresponse().status) != 204:
        raise RuntimeError(f"The upload was answered with {status}.")
    server.close()


@asynccontextmanager
async def arriving(url: str, seed: int, tally: Tally, page: str = "") -> AsyncIterator[Guest]:
    address = f"{url.replace('http', 'ws')}/_stcore/stream"
    async with connect(address, subprotocols=[Subprotocol("streamlit")], proxy=None, max_size=None) as socket:
        guest = Guest(socket, seed, tally)
        guest.page = page
        await guest.rerun(BackMsg())
        yield guest


async def visit(url: str, seed: int, seconds: float, pause: tuple[float, float], tally: Tally) -> None:
    end = time.monotonic() + seconds
    async with arriving(url, seed, tally) as guest:
        while time.monotonic() < end:
            await asyncio.sleep(guest.chance.uniform(*pause))
            await guest.change_a_control()


async def keep_uploading(url: str, content: bytes, tally: Tally) -> None:
    async with arriving(url, 0, tally, "data") as guest:
        while True:
            await asyncio.sleep(PAUSE[1])
            start, tally.is_uploading = time.perf_counter(), True
            await guest.upload(url, content)
            tally.uploads.append(time.perf_counter() - start)
            tally.is_uploading = False


async def keep_recovering(url: str, tally: Tally) -> None:
    while True:
        async with arriving(url, 0, tally, "recovery") as guest:
            await guest.run_the_recovery_test()


def megabytes(processes: list[psutil.Process]) -> float:
    total = 0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / _MEGABYTE


async def crowd(url: str, server: psutil.Process, seconds: float, tally: Tally) -> tuple[list[float], list[float]]:
    """Returns the resident memory of the server and of its workers in megabytes, second by second."""
    heavy = asyncio.gather(keep_uploading(url, large_file(), tally), keep_recovering(url, tally))
    visits = asyncio.gather(*(visit(url, seed, seconds, PAUSE, tally) for seed in range(VISITORS)))
    memory, workers = [], []
    while not (visits.done() or heavy.done()):
        memory.append(megabytes([server]))
        workers.append(megabytes(server.children(recursive=True)))
        await asyncio.wait([visits], timeout=1)
    await (heavy if heavy.done() else visits)  # raises if any connection broke
    heavy.cancel()
    with suppress(asyncio.CancelledError):
        await heavy
    return memory, workers


def measure(seconds: float = SECONDS) -> Iterator[Row]:
    alone, together, load = Tally(), Tally(), os.getloadavg()[0]
    with serving([sys.executable, "-c", _SERVER, "--no-browser"]) as (url, process):
        asyncio.run(visit(url, VISITORS, 10, (0.1, 0.2), alone))
        memory, workers = asyncio.run(crowd(url, psutil.Process(process.pid), seconds, together))

    who, times, quarter = f"{VISITORS} visitors", together.responses, len(memory) // 4
    idle = "one visitor", statistics.median(alone.responses)
    yield Row("The machine's load before the run", load, unit="")
    yield Row(f"{who}: changes made in {seconds:g} s", len(times), unit="")
    yield Row(f"{who}: uploads of 15 MB finished", len(together.uploads), unit="")
    yield Row(f"{who}: recovery tests finished", together.recoveries, unit="")
    yield Row(f"{who}: errors", together.errors, unit="")
    yield Row(f"{who}: changes that left the chart as it was", together.unchanged, unit="")
    yield Row(f"{who}: median response", statistics.median(times), *idle, within=2)
    yield Row(f"{who}: median during an upload", statistics.median(together.beside_an_upload), *idle, within=2)
    slowest = [statistics.quantiles(tally.responses, n=20)[-1] for tally in (together, alone)]
    yield Row(f"{who}: 95th percentile", slowest[0], "one visitor", slowest[1])
    yield Row(f"{who}: workers' memory together, at the peak", max(workers), unit="MB")
    third, last = statistics.mean(memory[-2 * quarter : -quarter]), statistics.mean(memory[-quarter:])
    yield Row(
        f"{who}: server's memory in the run's last quarter", last, "the quarter before", third, within=1.05, unit="MB"
    )
