"""Twenty visitors at one server for two minutes, each changing a control every few seconds.

They speak Streamlit's websocket protocol on loopback, so a response is the server's part of a click: from the
change to the end of the script. The server runs as shipped, with no collection after each run (`runner.postScriptGC`),
which is why its memory is followed to the end.
"""

import asyncio
import random
import statistics
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import psutil
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect
from websockets.typing import Subprotocol

from benchmarks.measuring import Row
from shadowecon_core import us_example
from tests.browser.driving import serving

VISITORS, SECONDS, PAUSE = 20, 120.0, (2.0, 5.0)
_MEGABYTE = 2**20
_CAUSES = us_example().model.causes


@dataclass
class Tally:
    responses: list[float] = field(default_factory=list)
    errors: int = 0
    unchanged: int = 0


class Guest:
    def __init__(self, socket: ClientConnection, seed: int, tally: Tally) -> None:
        self.socket, self.chance, self.tally = socket, random.Random(seed), tally
        self.widget_ids: dict[str, str] = {}
        self.causes, self.chart = _CAUSES, ""

    async def rerun(self, message: BackMsg) -> None:
        message.rerun_script.SetInParent()
        before = self.chart
        await self.socket.send(message.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(await self.socket.recv(decode=False))
            if reply.HasField("script_finished"):
                self.tally.errors += reply.script_finished != ForwardMsg.FINISHED_SUCCESSFULLY
                self.tally.unchanged += self.chart == before
                return
            if kind := reply.delta.new_element.WhichOneof("type"):
                self._see(kind, getattr(reply.delta.new_element, kind))

    def _see(self, kind: str, element: Any) -> None:
        self.tally.errors += kind == "exception" or (kind == "alert" and element.format == Alert.ERROR)
        if kind == "plotly_chart":
            self.chart = element.spec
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
        start = time.perf_counter()
        await self.rerun(message)
        self.tally.responses.append(time.perf_counter() - start)


async def visit(url: str, seed: int, seconds: float, pause: tuple[float, float], tally: Tally) -> None:
    address, end = f"{url.replace('http', 'ws')}/_stcore/stream", time.monotonic() + seconds
    async with connect(address, subprotocols=[Subprotocol("streamlit")], proxy=None, max_size=None) as socket:
        guest = Guest(socket, seed, tally)
        await guest.rerun(BackMsg())
        while time.monotonic() < end:
            await asyncio.sleep(guest.chance.uniform(*pause))
            await guest.change_a_control()


async def crowd(url: str, server: psutil.Process, seconds: float, tally: Tally) -> list[float]:
    """Returns the server's resident memory in megabytes, second by second."""
    visits = asyncio.gather(*(visit(url, seed, seconds, PAUSE, tally) for seed in range(VISITORS)))
    memory = []
    while not visits.done():
        memory.append(server.memory_info().rss / _MEGABYTE)
        await asyncio.wait([visits], timeout=1)
    visits.result()  # raises if any connection broke
    return memory


def measure(seconds: float = SECONDS) -> Iterator[Row]:
    alone, together = Tally(), Tally()
    with serving([sys.executable, "-m", "shadowecon_core", "--no-browser"]) as (url, process):
        server = psutil.Process(process.pid)
        asyncio.run(visit(url, VISITORS, 10, (0.1, 0.2), alone))
        before = server.memory_info().rss / _MEGABYTE
        memory = asyncio.run(crowd(url, server, seconds, together))

    who, times, quarter = f"{VISITORS} visitors", together.responses, len(memory) // 4
    yield Row(f"{who}: changes made in {seconds:g} s", len(times), unit="")
    yield Row(f"{who}: errors", together.errors, unit="")
    yield Row(f"{who}: changes that left the chart as it was", together.unchanged, unit="")
    yield Row(f"{who}: median response", statistics.median(times), "one visitor", statistics.median(alone.responses))
    slowest = [statistics.quantiles(tally.responses, n=20)[-1] for tally in (together, alone)]
    yield Row(f"{who}: 95th percentile", slowest[0], "one visitor", slowest[1])
    yield Row(f"{who}: memory for each, at the peak", (max(memory) - before) / VISITORS, unit="MB")
    third, last = statistics.mean(memory[-2 * quarter : -quarter]), statistics.mean(memory[-quarter:])
    yield Row(
        f"{who}: server's memory in the run's last quarter", last, "the quarter before", third, within=1.05, unit="MB"
    )
