"""Start the page: one for each folder, and on this computer only."""

import logging
import secrets
import socket
import tempfile
import webbrowser
from contextlib import ExitStack
from pathlib import Path
from threading import Thread
from typing import Any

import waitress
from filelock import FileLock, Timeout

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Lang, Text
from emissions_batch.ui.page.folder import Folder
from emissions_batch.ui.page.site import create_app, largest_drop
from emissions_batch.ui.page.state import State
from emissions_batch.ui.terminal import Terminal

_NO_FOLDER = Text("{path} 不是可写的文件夹。", "{path} is not a folder that can be written to.")
_SECOND = Text(
    "{path} 的页面已经在运行。请使用先前那个窗口中的地址，或先关闭那个窗口。",
    "The page of {path} is running already. Use the address in its window, or close that window first.",
)
_BUSY = Text(
    "端口 {port} 已被占用。请换一个，或去掉 --port。", "Port {port} is in use. Choose another, or leave --port out."
)
_STARTED = Text(
    "文件夹：{path}\n请在浏览器中打开下面的地址。使用期间不要关闭本窗口；用完后关闭即可。",
    "Folder: {path}\nOpen the address below in a browser. Keep this window open, and close it when you are done.",
)


def create_server(state: State, listener: socket.socket) -> Any:
    """waitress refuses a request in bare English, so its limit lies well beyond the one that the page explains."""
    return waitress.create_server(create_app(state), sockets=[listener], max_request_body_size=4 * largest_drop())


def serve(terminal: Terminal, lang: Lang, path: Path, port: int, opens_browser: bool) -> None:
    folder = Folder(path)
    with ExitStack() as held:
        try:
            folder.require_inside(folder.scratch, folder.scratch / "lock")
            folder.scratch.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(folder.scratch / "lock", timeout=0))
        except Timeout:
            raise InputError(_SECOND.format(path=folder.path)) from None
        except OSError:
            raise InputError(_NO_FOLDER.format(path=path)) from None
        try:
            listener = held.enter_context(socket.create_server(("127.0.0.1", port)))
        except OSError:
            raise InputError(_BUSY.format(port=port)) from None
        tempfile.tempdir = str(folder.scratch)  # where the server buffers large uploads and downloads
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        state = State(folder, secrets.token_urlsafe(24), listener.getsockname()[1], lang)
        server = create_server(state, listener)
        address = f"http://127.0.0.1:{state.port}/?key={state.key}"
        terminal.say(_STARTED.format(path=folder.path))
        terminal.say(address, "bold")
        if opens_browser:
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run()
        for desk in state.desks.values():
            desk.runner.cancel()
