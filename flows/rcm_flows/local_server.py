"""A Prefect server on loopback, in a process that lives no longer than the command that started it.

It loads Prefect while its parent does, waits for a line on standard input, answers with its port, and stops
when standard input closes. Arguments: "temporary" or "scheduling", and a port (0 for any).
"""

from rcm_flows.prefect_setup import prefect_home  # isort: skip

import asyncio
import gc
import os
import socket
import sys
import threading
import time
from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any
from urllib.parse import urlsplit

_GRACE_S = 10
_OWN_HOSTS = ("127.0.0.1", "localhost")

Message = MutableMapping[str, Any]
App = Callable[[Message, Any, Any], Awaitable[None]]


def _for_this_machine(app: App) -> App:
    """The server has no password, so a page from elsewhere must not reach it through the user's browser."""

    async def guarded(scope: Message, receive: Any, send: Any) -> None:
        headers = {name: value.decode("latin-1") for name, value in scope.get("headers", ())}
        hosts = [f"//{headers.get(b'host', _OWN_HOSTS[0])}", headers.get(b"origin", f"//{_OWN_HOSTS[0]}")]
        if all(urlsplit(host).hostname in _OWN_HOSTS for host in hosts):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await send({"type": "http.response.start", "status": 403})
            await send({"type": "http.response.body", "body": b"Only this machine's own pages are answered."})

    return guarded


def main(kind: str, port: int) -> None:
    answer, sys.stdout = sys.stdout, sys.stderr
    temporary = kind == "temporary"
    # Starting on the user's own database would migrate it, and their own version might no longer open it.
    home = prefect_home() / "rcm"
    for name in ("PREFECT_SERVER_DATABASE_CONNECTION_URL", "PREFECT_API_DATABASE_CONNECTION_URL"):
        os.environ[name] = f"sqlite+aiosqlite:///{home / 'prefect.db'}"
    os.environ["PREFECT_SERVER_MEMO_STORE_PATH"] = str(home / "memo_store.toml")
    if temporary:  # the flows use no blocks, and any other server registers them when it starts
        os.environ.setdefault("PREFECT_SERVER_REGISTER_BLOCKS_ON_START", "false")
        os.environ.setdefault("PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION", "false")
    gc.disable()  # start-up makes millions of lasting objects, and collecting among them is wasted time

    import uvicorn
    from filelock import FileLock
    from prefect import settings  # noqa: F401  # the slow import, done while the parent does its own

    if not sys.stdin.readline():
        return
    stopping = threading.Event()

    def stop_with_parent() -> None:
        sys.stdin.read()
        stopping.set()
        time.sleep(_GRACE_S)
        os._exit(0)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    listener = socket.create_server(("127.0.0.1", port))

    from prefect.server.api.server import create_app

    app = _for_this_machine(create_app(ephemeral=temporary))
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on"))
    home.mkdir(parents=True, exist_ok=True)

    async def serve() -> None:
        with FileLock(home / "rcm-start.lock"):  # two servers must not migrate one database at once
            serving = asyncio.create_task(server.serve([listener]))
            while not (server.started or serving.done()):
                await asyncio.sleep(0.02)
        gc.freeze()
        gc.enable()
        if server.started:
            print(listener.getsockname()[1], file=answer, flush=True)
        while not (stopping.is_set() or serving.done()):
            await asyncio.sleep(0.05)
        server.should_exit = True
        await serving

    asyncio.run(serve())
    os._exit(0)  # all is saved, and taking the interpreter apart would cost a second


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
