"""A Prefect server on loopback that lives only as long as its standard input is open.

`own_server` runs this file as a script, in the server's home folder. The system closes the pipe
however the parent ends, SIGKILL included. Standard output gets two lines: the port, once it is
bound, and `ready`. Prefect is imported late, so that neither waits for it.
"""

import asyncio
import gc
import os
import shutil
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

GRACE_SECONDS = 10


def main(kind: str, port: str) -> None:
    temporary = kind == "temporary"
    try:
        listener = socket.create_server(("127.0.0.1", int(port)))
    except OSError as error:
        sys.exit(os.strerror(error.errno or 0))
    port = str(listener.getsockname()[1])
    os.environ["PREFECT_SERVER_CORS_ALLOWED_ORIGINS"] = f"http://127.0.0.1:{port}"
    stop = threading.Event()
    leave = _vanish if temporary else lambda: _wind_down(stop)
    threading.Thread(target=_when_parent_ends, args=(leave,), daemon=True).start()
    _tell_parent(port)
    # Start-up makes millions of objects and frees few: collecting among them is wasted time.
    gc.disable()
    asyncio.run(_serve(listener, temporary, stop))
    os._exit(0)


def _tell_parent(line: str) -> None:
    # If the parent has gone, an error here would end the process before it has cleared up.
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), f"{line}\n".encode())


def _when_parent_ends(leave: Callable[[], None]) -> None:
    os.read(sys.stdin.fileno(), 1)
    leave()
    os._exit(0)


def _vanish() -> None:
    home = Path(os.environ["PREFECT_HOME"])
    # Windows will not remove a working folder.
    os.chdir(home.parent)
    # The server is still at work, and may add a file behind the first pass.
    for _ in range(3):
        shutil.rmtree(home, ignore_errors=True)


def _wind_down(stop: threading.Event) -> None:
    stop.set()
    threading.Event().wait(GRACE_SECONDS)


async def _serve(listener: socket.socket, temporary: bool, stop: threading.Event) -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    if temporary:
        await _create_tables()
    config = uvicorn.Config(
        create_app(ephemeral=temporary),
        lifespan="on",
        log_config=None,
        access_log=False,
        timeout_graceful_shutdown=GRACE_SECONDS // 2,
    )
    server = uvicorn.Server(config)
    serving = asyncio.create_task(server.serve([listener]))
    while not (server.started or serving.done()):
        await asyncio.sleep(0.01)
    gc.freeze()
    gc.enable()
    if server.started:
        _tell_parent("ready")
    while not serving.done():
        server.should_exit |= stop.is_set()
        await asyncio.wait([serving], timeout=0.2)
    await serving


async def _create_tables() -> None:
    """Today's tables at once, in place of over a hundred migrations that lead to them."""
    from prefect.server.database import provide_database_interface
    from sqlalchemy.schema import CreateIndex, CreateTable

    database = provide_database_interface()
    engine = await database.engine()
    async with engine.begin() as connection:
        for table in database.Base.metadata.tables.values():
            await connection.execute(CreateTable(table))
            # Upserts need the unique indexes. The rest only speed up a long history.
            for index in table.indexes:
                if index.unique:
                    await connection.execute(CreateIndex(index))


if __name__ == "__main__":
    main(*sys.argv[1:])
