"""Starting the application: on the loopback address alone, with a fresh key."""

import os
import socket
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from secrets import token_urlsafe
from threading import Thread
from typing import NamedTuple

import uvicorn

from flows.web.app import application
from flows.web.desk import Desk
from krplan.errors import UsageError
from krplan.messages import Message
from tasks.project.faults import system_reason


class Running(NamedTuple):
    address: str
    desk: Desk
    thread: Thread


@contextmanager
def running(folder: Path | None, port: int = 0) -> Iterator[Running]:
    """The application, served from a thread. A `folder` that is no project yet can become one."""
    with ExitStack() as stack:
        desk = stack.enter_context(closing(_desk_for(folder)))
        listener = stack.enter_context(_listener(port))
        key, port = token_urlsafe(24), listener.getsockname()[1]
        config = uvicorn.Config(
            application(desk, key, port),
            # Its log would hold the addresses, and those name items.
            log_config=None,
            log_level="critical",
            access_log=False,
            server_header=False,
            proxy_headers=False,
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(config)
        desk.stop = lambda: setattr(server, "should_exit", True)
        thread = Thread(target=server.run, args=[[listener]], daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(desk.stop)
        yield Running(f"http://127.0.0.1:{port}/?key={key}", desk, thread)


def serve(
    folder: Path | None,
    port: int,
    announce: Callable[[str], None],
    *,
    browser: bool,
    should_stop: Callable[[Desk], bool] = lambda _: False,
) -> None:
    """Until the user quits."""
    with running(folder, port) as (address, desk, thread):
        announce(address)
        if browser:
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        # In short waits, which Ctrl-C can break on Windows too.
        while thread.is_alive() and not should_stop(desk):
            thread.join(0.5)


def _desk_for(folder: Path | None) -> Desk:
    home = Path(os.environ.get("KRPLAN_HOME") or Path.home() / "krplan").absolute()
    if folder is None:
        desk = Desk(home)
        if Path("krplan.toml").is_file():
            desk.open(Path())
    elif not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        desk = Desk(home, folder.absolute())
    else:
        desk = Desk(home)
        desk.open(folder)
    return desk


def _listener(port: int) -> socket.socket:
    listener = socket.socket()
    # Windows would otherwise let another program take over the port.
    reuse = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
    listener.setsockopt(socket.SOL_SOCKET, reuse, 1)
    try:
        listener.bind(("127.0.0.1", port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise UsageError(Message("open.port", port=port, reason=system_reason(error))) from None
    return listener
