"""A Prefect server on loopback, in a process that lives no longer than the command that started it.

It loads Prefect while its parent does, waits for a line on standard input, answers with its port, and stops
when standard input closes. Arguments: "temporary" or "scheduling", and a port (0 for any).
"""

import flows.prefect_setup  # noqa: F401  # isort: skip

import asyncio
import gc
import os
import socket
import sys
import threading
import time

_GRACE_S = 10


def main(kind: str, port: int) -> None:
    answer, sys.stdout = sys.stdout, sys.stderr
    temporary = kind == "temporary"
    if temporary:  # the flows use no blocks, and any other server registers them when it starts
        os.environ.setdefault("PREFECT_SERVER_REGISTER_BLOCKS_ON_START", "false")
        os.environ.setdefault("PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION", "false")
    gc.disable()  # start-up makes millions of lasting objects, and collecting among them is wasted time

    import uvicorn
    from filelock import FileLock
    from prefect.settings import get_current_settings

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

    server = uvicorn.Server(uvicorn.Config(create_app(ephemeral=temporary), log_level="error", lifespan="on"))
    home = get_current_settings().home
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
