"""Loads the numerical libraries while the first visitor's browser is still loading its own."""

import asyncio
import importlib

from starlette.types import ASGIApp, Receive, Scope, Send

_FIRST_PAGE = ("sidebar", "share.work", "share.revision", "estimate.page", "estimate.mimic")


class Warming:
    """ASGI middleware. Sessions wait until it is done: two threads that import one library can see half of it."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._loading: asyncio.Task[None] | None = None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._loading = self._loading or asyncio.create_task(asyncio.to_thread(_load))
        if scope["type"] == "websocket":
            await asyncio.wait([self._loading])
        await self._app(scope, receive, send)


def _load() -> None:
    for name in _FIRST_PAGE:
        importlib.import_module(f"{__package__}.{name}")
