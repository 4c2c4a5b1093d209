"""Only the person who started the application may use it, and only from its own pages.

Any site that she visits can make her browser send requests to a port on her machine, and other
users of the machine can send their own. The key shuts out both, and the checks of Host and Origin
hold even if a page gets her browser to send the key's cookie.
"""

from collections.abc import Callable
from hmac import compare_digest

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tasks.reading.formats import MAX_UNPACKED_BYTES

# Of all the files of one upload together.
MAX_REQUEST_BYTES = MAX_UNPACKED_BYTES
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "font-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    # The fleet's data must not stay in the browser's cache.
    "Cache-Control": "no-store",
}

# Makes the response from the request, a status and the name of a text under `app.refused`.
Refuse = Callable[[Request, int, str], Response]


class Guards:
    def __init__(self, app: ASGIApp, key: str, port: int, refuse: Refuse) -> None:
        self._app, self._key, self._refuse = app, key, refuse
        self._hosts = (f"127.0.0.1:{port}", f"localhost:{port}")
        # A browser shares cookies among the ports of a host.
        self._cookie = f"krplan-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request = Request(scope)
        in_address = self._is_key(request.query_params.get("key"))
        refusal = self._refusal(request, in_address)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if in_address and not refusal:
                    cookie = f"{self._cookie}={self._key}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("Set-Cookie", cookie)
            await send(message)

        answer = self._refuse(request, *refusal) if refusal else self._app
        await answer(scope, receive, with_headers)

    def _refusal(self, request: Request, key_in_address: bool) -> tuple[int, str] | None:
        headers, is_read = request.headers, request.method in ("GET", "HEAD")
        if (host := headers.get("host")) not in self._hosts:
            return 403, "foreign"
        own = f"http://{host}"
        if headers.get("origin", own if is_read else None) != own:
            return 403, "foreign"
        if not key_in_address:
            if not self._is_key(request.cookies.get(self._cookie)):
                return 403, "key"
            if headers.get("sec-fetch-site") in ("cross-site", "same-site"):
                return 403, "foreign"
        if not is_read:
            # Without a stated length, a body could be of any size.
            if "transfer-encoding" in headers or not headers.get("content-length", "0").isdigit():
                return 411, "too_large"
            if int(headers.get("content-length", "0")) > MAX_REQUEST_BYTES:
                return 413, "too_large"
        return None

    def _is_key(self, given: str | None) -> bool:
        return given is not None and compare_digest(given.encode(), self._key.encode())
