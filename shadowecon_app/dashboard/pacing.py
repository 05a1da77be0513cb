"""Paces the messages of a run, since the browser takes longer to lay a page out than the server takes to compute it.

The news that a run has begun waits a moment, in case it is over by then. A navigation bar that the browser has is not
sent again. And a run's first new chart gets a head start, or the browser would lay out all that follows before it.
"""

import asyncio
from collections import deque
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.Navigation_pb2 import Navigation

MOMENT, HEAD_START = 0.15, 0.05  # seconds
_GONE = (OSError, RuntimeError)  # the visitor has left, as the server will find at its next message


class Pacing:
    """ASGI middleware."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "websocket":
            await self._app(scope, receive, send)
            return
        chart_first = _ChartFirst(send)
        connection = _Connection(chart_first.send)
        try:
            await self._app(scope, receive, connection.send)
        finally:
            connection.stop_waiting()
            chart_first.stop_waiting()


class _ChartFirst:
    """What follows the chart is kept here, and the server is not made to wait: it would take the browser for dead."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._has_chart = False
        self._behind: deque[Message] = deque()
        self._waiting: asyncio.Task[None] | None = None

    async def send(self, message: Message) -> None:
        content = ForwardMsg.FromString(message.get("bytes") or b"")
        self._has_chart &= not content.HasField("new_session")
        if self._waiting is not None and not self._waiting.done() and message["type"] == "websocket.send":
            self._behind.append(message)
            return
        await self._send(message)
        if HEAD_START and not self._has_chart and content.delta.new_element.HasField("plotly_chart"):
            self._has_chart, self._waiting = True, asyncio.create_task(self._catch_up())

    def stop_waiting(self) -> None:
        if self._waiting is not None:
            self._waiting.cancel()

    async def _catch_up(self) -> None:
        await asyncio.sleep(HEAD_START)
        with suppress(*_GONE):
            while self._behind:
                await self._send(self._behind.popleft())


class _Connection:
    def __init__(self, send: Send) -> None:
        self._send = send
        self._held: Message | None = None  # held back but never dropped, since the browser may be waiting for it
        self._waiting: asyncio.Task[None] | None = None
        self._navigation: Navigation | None = None  # as the browser has it

    async def send(self, message: Message) -> None:
        content = ForwardMsg.FromString(message.get("bytes") or b"")
        match content.WhichOneof("type"):
            case "session_status_changed" if content.session_status_changed.script_is_running:
                if self._held is None:
                    self._held, self._waiting = message, asyncio.create_task(self._release_later())
                return
            case "session_status_changed":
                self.stop_waiting()
                await self._release()
            case "navigation":
                if content.navigation == self._navigation:
                    return
                self._navigation = content.navigation
            case "new_session" if self._navigation:
                # This names the current page to the browser too, and the navigation may have to correct it.
                if content.new_session.page_script_hash != self._navigation.page_script_hash:
                    self._navigation = None
            case "page_not_found":
                self._navigation = None
        await self._send(message)

    def stop_waiting(self) -> None:
        if self._waiting is not None and self._held is not None:
            self._waiting.cancel()

    async def _release_later(self) -> None:
        await asyncio.sleep(MOMENT)
        with suppress(*_GONE):
            await self._release()

    async def _release(self) -> None:
        held, self._held = self._held, None
        if held is not None:
            await self._send(held)
