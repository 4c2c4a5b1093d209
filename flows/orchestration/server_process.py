"""The script that `own_server` starts: a Prefect server on loopback that ends with its parent.

1. It binds a port and prints its number. Prefect is imported only then, as that takes seconds.
2. It starts the server and prints `ready`.
3. It ends when its standard input closes, which happens however the parent ends, SIGKILL included.
"""

import asyncio
import gc
import os
import shutil
import socket
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

GRACE_SECONDS = 10


def main(kind: str, port: str) -> None:
    temporary = kind == "temporary"
    listener = _listen(int(port))
    parent_ended = threading.Event()
    watch = (_take_standard_input(), temporary, parent_ended)
    threading.Thread(target=_end_with_parent, args=watch, daemon=True).start()
    _tell_parent(listener.getsockname()[1])
    asyncio.run(_serve(listener, temporary, parent_ended))
    os._exit(0)


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        sys.exit(str(error.strerror).partition(" (while")[0])
    own_address = f"http://127.0.0.1:{listener.getsockname()[1]}"
    os.environ["PREFECT_SERVER_CORS_ALLOWED_ORIGINS"] = own_address
    return listener


def _tell_parent(line: object) -> None:
    # If the parent has gone, an error here would end the process before it has cleared up.
    with suppress(OSError):
        os.write(sys.stdout.fileno(), f"{line}\n".encode())


def _take_standard_input() -> int:
    """On Windows, a read that waits on standard input itself makes the import of numpy hang."""
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return pipe


def _end_with_parent(pipe: int, temporary: bool, parent_ended: threading.Event) -> None:
    """A temporary server deletes its files at once. A project's gets time to close its database."""
    os.read(pipe, 1)
    if temporary:
        home = Path(os.environ["PREFECT_HOME"])
        os.chdir(home.parent)  # Windows will not remove a working folder
        for _ in range(3):  # the server is still at work, and may add a file behind a pass
            shutil.rmtree(home, ignore_errors=True)
    else:
        parent_ended.set()
        time.sleep(GRACE_SECONDS)
    os._exit(0)


async def _serve(listener: socket.socket, temporary: bool, parent_ended: threading.Event) -> None:
    # Start-up makes millions of objects and frees few: collecting among them is wasted time.
    gc.disable()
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
    while not (parent_ended.is_set() or serving.done()):
        await asyncio.sleep(0.2)
    server.should_exit = True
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
