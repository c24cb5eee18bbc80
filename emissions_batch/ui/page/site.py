"""The Flask application: who may ask, in which order, and how failures are told."""

import mimetypes
import secrets

from flask import Flask, abort, g, render_template, request
from werkzeug import Response
from werkzeug.exceptions import RequestEntityTooLarge

from emissions_batch.core.findings.codes import InputError
from emissions_batch.core.language import Text
from emissions_batch.sheets.limits import LIMITS, MIB
from emissions_batch.ui.page.running import FAILED
from emissions_batch.ui.page.screens import (
    enterprise,
    entries,
    files,
    findings,
    grid,
    home,
    look_up,
    questions,
    queue,
    results,
    running,
    totals,
)
from emissions_batch.ui.page.state import State, desk, go_back, screen_before, state
from emissions_batch.ui.page.templating import set_up_templates

_FILES_PER_DROP = 8
"""One upload may be as large as this many of the largest files."""
_DROP_TOO_LARGE = Text(
    "一次放入的文件合计超过 {limit:,} MiB，都未保存。请分几次放入。",
    "These files are over {limit:,} MiB together, and none was stored. Put them in a few at a time.",
)
_REFUSED = "请使用启动窗口中显示的完整地址。 Use the whole address that the program printed."
_FILE_FAILED = Text(
    "无法读写文件（{reason}）。如果它正在 Excel 或 WPS 中打开，请先关闭。",
    "A file could not be read or written ({reason}). If it is open in Excel or WPS, close it.",
)
_NOT_THERE = Text(
    "找不到它。如果是文件，它可能已被移出或改名。", "That is not there. A file may have been set aside, or renamed."
)
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; form-action 'self'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def largest_drop() -> int:
    """In bytes."""
    return _FILES_PER_DROP * LIMITS["file"][0] * MIB


def create_app(shared: State) -> Flask:
    for suffix, kind in ((".js", "text/javascript"), (".css", "text/css")):
        mimetypes.add_type(kind, suffix)  # Windows' registry often has others, which browsers refuse
    app = Flask(__name__)
    app.extensions["state"] = shared
    app.config |= {"MAX_CONTENT_LENGTH": largest_drop(), "MAX_FORM_PARTS": None}
    for module in (
        home,
        running,
        grid,
        enterprise,
        queue,
        entries,
        files,
        totals,
        questions,
        findings,
        look_up,
        results,
    ):
        app.register_blueprint(module.views)
    app.before_request(_admit)
    app.before_request(_wait_for_turn)
    app.teardown_request(_end_turn)
    app.after_request(_tell_the_script)
    app.after_request(_harden)
    app.url_defaults(lambda _, values: values.update({"folder": desk().name} | values, key=shared.key))
    app.register_error_handler(InputError, _tell)
    app.register_error_handler(OSError, lambda error: _tell(InputError(_FILE_FAILED.format(reason=error.strerror))))
    too_large = _DROP_TOO_LARGE.format(limit=largest_drop() // MIB)
    app.register_error_handler(RequestEntityTooLarge, lambda _: _tell(InputError(too_large), 413))
    app.register_error_handler(404, lambda _: _tell(InputError(_NOT_THERE), 404))
    app.register_error_handler(500, lambda _: _tell(InputError(FAILED), 500))
    app.add_url_rule("/language", "language", _switch_language, methods=["POST"])
    set_up_templates(app, shared)
    app.jinja_env.globals.update(largest_drop=largest_drop(), drop_too_large=too_large)
    return app


def _admit() -> None:
    """The key keeps out other people on this computer; the Host and the Origin, other sites in this browser.

    It travels in every address and in no cookie, because a browser sends a cookie to every port of a host.
    """
    hosts = [f"{name}:{state().port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
    host = request.headers.get("Host")
    is_ours = host in hosts and request.headers.get("Origin") in (None, f"http://{host}")
    if not is_ours or not secrets.compare_digest(request.args.get("key", "").encode(), state().key.encode()):
        abort(Response(_REFUSED, 403, mimetype="text/plain"))
    g.desk = state().desks.get(request.args.get("folder", state().shown))
    if not g.desk:
        abort(Response(_REFUSED, 404, mimetype="text/plain"))


def _tell_the_script(response: Response) -> Response:
    """The script that sent an upload goes to the next screen itself. Following first would use up the messages."""
    if "X-Upload" in request.headers and response.status_code == 303:
        response.status_code = 204
    return response


def _harden(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response


def _wait_for_turn() -> None:
    if request.method == "POST" and request.endpoint != "running.cancel":
        g.has_turn = state().posting.acquire()


def _end_turn(_: BaseException | None) -> None:
    if g.pop("has_turn", False):
        state().posting.release()


def _tell(error: InputError, status: int = 400) -> tuple[str, int] | Response:
    """A form that is refused leads back to its screen, where reloading sends nothing again."""
    desk().tell(error)
    if request.method == "POST" and screen_before() and "X-Card" not in request.headers:
        return go_back()
    return render_template("failed.html"), status


def _switch_language() -> Response:
    state().lang = "en" if state().lang == "zh" else "zh"
    return go_back()
