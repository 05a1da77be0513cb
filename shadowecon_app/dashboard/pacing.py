"""Spares the browser two messages of each run, on which it lays the page out again. That takes longer than the run.

One says that the run has begun, and waits a moment in case it is over by then. The other repeats the navigation bar.
"""

import asyncio
from contextlib import suppress

from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.Navigation_pb2 import Navigation

MOMENT = 0.15  # seconds


class Pacing:
    """ASGI middleware."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "websocket":
            await self._app(scope, receive, send)
            return
        connection = _Connection(send)
        try:
            await self._app(scope, receive, connection.send)
        finally:
            connection.stop_waiting()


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
        with suppress(OSError, RuntimeError):  # the visitor has gone, as the server will find at its next message
            await self._release()

    async def _release(self) -> None:
        held, self._held = self._held, None
        if held is not None:
            await self._send(held)
