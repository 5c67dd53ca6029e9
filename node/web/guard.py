"""What every request must pass before it reaches a page, and the headers on every answer."""

import hmac
from collections.abc import Callable
from urllib.parse import urlencode, urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from node.seats.page_addresses import is_local_host
from node.web.settings import WebSettings
from node.web.templating import error_page
from node.words.languages import COOKIE, LANGUAGES

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "X-Robots-Tag": "noindex",
}
# A browser checks where a form's answer redirects to, so the pages that open messaging apps must name them.
_HANDING_PAGES = ("/tell", "/reserves")
_HANDING_POLICY = _HEADERS["Content-Security-Policy"].replace(
    "form-action 'self'", "form-action 'self' sms: mailto: whatsapp:"
)
FOLDER_PATH = "/app/"
# The static folder runs Python in workers, and its community dials federations. Each of its pages narrows this.
_FOLDER_POLICY = (
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:; style-src 'self'; "
    "img-src 'self'; connect-src 'self' ws: wss:; frame-src 'self'; manifest-src 'self'; "
    "form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)
_COOKIE_SECONDS = 90 * 24 * 3600


class Guard:
    """`locked` is for the steward's listener. The members' neither reads nor sets a cookie."""

    def __init__(self, app: ASGIApp, settings: Callable[[], WebSettings], *, locked: bool) -> None:
        self._app = app
        self._settings = settings
        self._locked = locked

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, is_in_folder = Request(scope), not self._locked and scope["path"].startswith(FOLDER_PATH)
        is_static = is_in_folder or scope["path"].startswith("/static/")
        scope["form_token"] = self._secret("steward's form" if self._locked else "members' form")
        scope["has_cookies"] = self._locked
        # A browser sends a host's cookies to all its ports, so each node's goes by a name of its own.
        has_cookie = is_same(request.cookies.get(self._cookie_name(), ""), self._secret("cookie"))
        has_key = is_same(request.query_params.get("key", ""), self._settings().key)
        answer: ASGIApp = self._app
        cookie = None
        if not self._is_our_host(request):
            answer = error_page(request, 400, "foreign host")
        elif request.method not in ("GET", "HEAD") and _is_cross_site(request):
            answer = error_page(request, 403, "cross-site")
        elif self._locked and not is_static:
            if has_key or has_cookie:
                # Anyone can claim to be a proxy, but gains only a stricter cookie.
                schemes = (scope["scheme"], request.headers.get("x-forwarded-proto", "").partition(",")[0])
                cookie = self._cookie(secure="https" in schemes)
            if has_key:
                rest = urlencode({name: value for name, value in request.query_params.items() if name != "key"})
                answer = RedirectResponse(f"/?{rest}".removesuffix("?"), 303)  # Takes the key out of the address bar.
            elif not has_cookie:
                answer = error_page(request, 401, "no key")
                answer.headers["WWW-Authenticate"] = 'Key realm="steward"'

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS | {"Cache-Control": "no-cache" if is_static else "no-store"})
                if self._locked and scope["path"] in _HANDING_PAGES:
                    headers["Content-Security-Policy"] = _HANDING_POLICY
                elif is_in_folder:
                    headers["Content-Security-Policy"] = _FOLDER_POLICY
                if "handed_to" in scope:
                    headers["location"] = scope["handed_to"]
                elif "location" in headers:
                    # Starlette's own redirects name the scheme and host that we see, which behind a proxy are wrong.
                    headers["location"] = urlsplit(headers["location"])._replace(scheme="", netloc="").geturl()
                if cookie:
                    headers.append("Set-Cookie", cookie)
                if cookie and (language := request.query_params.get("lang")) in LANGUAGES:
                    headers.append("Set-Cookie", f"{COOKIE}={language}; Max-Age={_COOKIE_SECONDS}; Path=/")
            await send(message)

        await answer(scope, receive, send_guarded)

    def _secret(self, purpose: str) -> str:
        return hmac.new(self._settings().key.encode(), purpose.encode(), "sha256").hexdigest()[:40]

    def _cookie_name(self) -> str:
        return f"steward-{self._secret('cookie name')[:10]}"

    def _cookie(self, *, secure: bool) -> str:
        carrier = Response()
        carrier.set_cookie(
            self._cookie_name(), self._secret("cookie"), _COOKIE_SECONDS, httponly=True, secure=secure, samesite="lax"
        )
        return carrier.headers["set-cookie"]

    def _is_our_host(self, request: Request) -> bool:
        """Another site could point its own name at this machine, and then read the pages as its own."""
        settings = self._settings()
        try:
            host = urlsplit(f"//{request.headers.get('host', '')}").hostname or ""
        except ValueError:
            return False
        listening_as = (settings.steward if self._locked else settings.members).host
        ours = (request.scope["server"][0], listening_as, urlsplit(settings.member_url).hostname)
        return is_local_host(host) or host in ours


def hand_over(request: Request, address: str) -> Response:
    """The one redirect that may leave these pages."""
    request.scope["handed_to"] = address
    return Response(status_code=303)


def is_same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


def _is_cross_site(request: Request) -> bool:
    """Another port of this host counts as another site. What a browser leaves unsaid, the form's token settles."""
    if fetched_from := request.headers.get("sec-fetch-site"):
        return fetched_from not in ("same-origin", "none")
    # Our own forms send "null", because of the referrer policy.
    origin = request.headers.get("origin", "null")
    return origin != "null" and origin.partition("://")[2] != request.headers["host"]
