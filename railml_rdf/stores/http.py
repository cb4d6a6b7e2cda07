"""Sends HTTP requests to a store, with credentials, timeouts, retries and clear errors."""

import base64
import ipaddress
import os
import re
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx

from railml_rdf.errors import RailMLError, reason
from railml_rdf.runtime import progress, scratch
from railml_rdf.runtime.notices import log, printable

USER, PASSWORD, TOKEN = (f"RAILML_RDF_{name}" for name in ("USER", "PASSWORD", "TOKEN"))
RETRY_DELAYS = (0.5, 1.0, 2.0, 4.0)

_NOT_STARTED = (429, 503)
_NO_WORD_FROM_STORE = (502, 504)
_LONGEST_DELAY = 30
_CONNECT_SECONDS = 10
# A store needs time to take in what it was sent, before it answers.
_SLOWEST_BYTES_A_SECOND = 10**6


class StoreError(RailMLError):
    """Reports a request that failed. `status` is None if the server gave no answer."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status

    @property
    def is_refusal(self) -> bool:
        """Whether the server turned the request down, rather than failed at it."""
        status = self.status
        return status is not None and status != 429 and (status < 500 or status == 501)

    @property
    def may_be_running(self) -> bool:
        """Whether the store could still be at work on the request."""
        return self.status is None or self.status in _NO_WORD_FROM_STORE


class Body:
    """Finished N-Triples files as one request body, which can be sent again."""

    def __init__(self, paths: list[Path]) -> None:
        self.paths = paths
        self.size = sum(path.stat().st_size for path in paths)

    def __iter__(self) -> Iterator[bytes]:
        sent = 0
        for path in self.paths:
            for chunk in scratch.chunks(path):
                sent += len(chunk)
                progress.report("sending", sent, self.size)
                yield chunk

    def may_have_blank_nodes(self) -> bool:
        for path in self.paths:
            with path.open("rb") as lines:
                if any(line.startswith(b"_:") or b" _:" in line for line in lines):
                    return True
        return False


class Connection:
    """Follows no redirect, so that credentials reach the named hosts and no other."""

    def __init__(
        self, endpoint: str, timeout: float, query: str | None = None, update: str | None = None
    ) -> None:
        self.url = checked_url(endpoint, "--endpoint")
        self.query_url = None if query is None else checked_url(query, "--query-endpoint")
        self.update_url = None if update is None else checked_url(update, "--update-endpoint")
        # Its answers may show this too.
        self.is_virtuoso = "/sparql-graph-crud" in self.url.path
        self._timeout = timeout
        self._user, self._password, token = (os.environ.get(n, "") for n in (USER, PASSWORD, TOKEN))
        token = token.strip()
        if not (token.isascii() and token.isprintable()):
            raise RailMLError(f"{TOKEN} holds a character that no HTTP header can carry")
        basic = base64.b64encode(f"{self._user}:{self._password}".encode()).decode()
        self._secrets = [self._password and basic, self._password, token.rpartition(" ")[2]]
        # A token may bring its own scheme, as GraphDB's "GDB …" does.
        headers = {"Authorization": token if " " in token else f"Bearer {token}"} if token else {}
        named = filter(None, (self.url, self.query_url, self.update_url))
        # One for each host, since each asks for the password in its own way.
        self._clients = {
            origin: _client(*origin[:2], headers) for origin in set(map(_origin, named))
        }

    def close(self) -> None:
        for client in self._clients.values():
            client.close()

    def send(self, method: str, url: httpx.URL, **options: Any) -> None:
        with self.request(method, url, **options):
            pass

    @contextmanager
    def request(
        self,
        method: str,
        url: httpx.URL,
        *,
        accept: str = "*/*",
        body: Body | None = None,
        form: dict[str, Any] | None = None,
        work_bytes: int = 0,
        is_repeatable: bool = True,
    ) -> Iterator[httpx.Response]:
        """Yields a 2xx response, still unread. `work_bytes` is how much data it sets in motion."""
        headers = {"Accept": accept}
        if body:
            # Without a length the body goes in chunks, and Virtuoso then stores nothing.
            headers |= {"Content-Type": "application/n-triples", "Content-Length": str(body.size)}
        patience = self._timeout + (body.size if body else work_bytes) / _SLOWEST_BYTES_A_SECOND
        timeout = httpx.Timeout(patience, connect=min(self._timeout, _CONNECT_SECONDS))
        request = self._clients[_origin(url)].build_request(
            method, url, headers=headers, content=body, data=form, timeout=timeout
        )
        response = self._with_retries(request, is_repeatable)
        self.is_virtuoso |= "Virtuoso" in response.headers.get("Server", "")
        try:
            yield response
        except httpx.HTTPError as error:
            raise StoreError(f"{self.shown(url)}: the answer broke off: {reason(error)}") from None
        finally:
            response.close()

    def shown(self, url: httpx.URL) -> str:
        return str(url.copy_with(query=None))

    def _with_retries(self, request: httpx.Request, is_repeatable: bool) -> httpx.Response:
        delays = list(RETRY_DELAYS)
        while True:
            wait = 0.0
            try:
                response = self._authorised(request)
                if response.is_success:
                    return response
                failure = StoreError(self._complaint(response), response.status_code)
                if response.status_code not in (*_NOT_STARTED, *_NO_WORD_FROM_STORE):
                    raise failure
                asked = response.headers.get("Retry-After", "")
                wait = min(int(asked), _LONGEST_DELAY) if asked.isdecimal() else 0
            except httpx.TimeoutException:
                cause = f"no answer within {self._timeout:g} seconds (see --timeout)"
                failure = StoreError(f"{self.shown(request.url)}: {cause}")
                del delays[1:]  # One more try at most.
            except httpx.HTTPError as error:
                failure = StoreError(f"{self.shown(request.url)}: {self._safe(reason(error))}")
            if not delays or (failure.may_be_running and not is_repeatable):
                raise failure from None
            log.warning("warning: %s; trying again", failure)
            time.sleep(max(delays.pop(0), wait))

    def _authorised(self, request: httpx.Request) -> httpx.Response:
        """Sends a request. The password goes only once the server asks, in the way it asks."""
        client = self._clients[_origin(request.url)]
        response = client.send(request, stream=True)
        scheme = _scheme_asked_for(response, is_first=client.auth is None) if self._user else None
        if scheme and not isinstance(client.auth, scheme):
            response.close()
            client.auth = scheme(self._user, self._password)
            request.headers.pop("Authorization", None)
            response = client.send(request, stream=True)
        return response

    def _complaint(self, response: httpx.Response) -> str:
        try:
            text = next(response.iter_bytes(2**14), b"").decode("utf-8", "replace")
        finally:
            response.close()
        if "html" in response.headers.get("Content-Type", ""):
            text = re.sub(r"(?is)<(style|script).*?</\1>|<[^>]*>", " ", self._safe(text))
        if response.is_redirect:
            text = f"it redirects to {response.headers.get('Location')}, which is not followed"
        words = self._safe(text)[:500]
        status = self._safe(f"{response.status_code} {response.reason_phrase}")
        complaint = f"{self.shown(response.url)}: {status}" + (f": {words}" if words else "")
        if response.status_code in (401, 403):
            complaint += f" (credentials come from {USER} and {PASSWORD}, or {TOKEN})"
            if self._user and "Authorization" not in response.request.headers:
                complaint += "; the password was not sent, since the server did not ask for it"
        elif "estimated execution time" in words:
            complaint = complaint.partition(" SPARQL query:")[0]
            complaint += " That limit is MaxQueryCostEstimationTime in virtuoso.ini."
        return complaint

    def _safe(self, text: str) -> str:
        """Returns a server's text on one line, without any secret that it echoed."""
        for secret in filter(None, self._secrets):
            text = text.replace(secret, "***")
        return printable(" ".join(text.split()))


def _scheme_asked_for(
    response: httpx.Response, *, is_first: bool
) -> type[httpx.DigestAuth | httpx.BasicAuth] | None:
    if response.status_code not in (401, 403):
        return None
    challenges = re.sub(r'"[^"]*"', "", response.headers.get("WWW-Authenticate", "")).lower()
    offered = re.findall(r"(?:^|,)\s*(\w+)", challenges)
    if "digest" in offered:
        return httpx.DigestAuth
    # A 401 asks for credentials even if it names no scheme. A bare 403 asks for nothing.
    if "basic" in offered or (response.status_code == 401 and is_first):
        return httpx.BasicAuth
    return None


def _origin(url: httpx.URL) -> tuple[str, str, int | None]:
    return url.scheme, url.host, url.port


def _client(scheme: str, host: str, headers: dict[str, str]) -> httpx.Client:
    # Plain HTTP need not wait for the trusted certificates to be read. This context trusts none.
    verify = scheme == "https" or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    return httpx.Client(headers=headers, verify=verify, trust_env=not _is_loopback(host))


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def checked_url(address: str, option: str) -> httpx.URL:
    # The address is not repeated in these messages, since it may hold a secret.
    try:
        url = httpx.URL(address)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host:
        raise RailMLError(f"{option} must be an http or https address")
    if url.userinfo or any(re.search("(?i)token|password|secret", key) for key in url.params):
        raise RailMLError(f"{option} may hold no secret; set {USER} and {PASSWORD}, or {TOKEN}")
    if "graph" in url.params or "default" in url.params:
        raise RailMLError(f"{option} may not name a graph; use --graph")
    return url
