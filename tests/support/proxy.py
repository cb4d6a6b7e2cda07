"""A proxy on loopback that adds faults to a real store, and a way to look behind it."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import httpx

HANG_UP = (None, b"", {})


class Request(BaseHTTPRequestHandler):
    """`server.fault` may answer in the store's place, with a status, a text and headers."""

    def handle_any(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append(self)
        status, text, headers = self.server.fault(self) or self.forward()
        if status is None:
            return
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(text)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(text)

    do_GET = do_PUT = do_POST = do_DELETE = handle_any

    @property
    def place(self):
        return urlsplit(self.path).path

    @property
    def fields(self):
        is_form = "urlencoded" in self.headers.get("Content-Type", "")
        found = parse_qs(self.body.decode() if is_form else urlsplit(self.path).query)
        return {name: values[0] for name, values in found.items()}

    def forward(self, body=None, place=None):
        headers = {
            name: self.headers[name] for name in ("Accept", "Content-Type") if name in self.headers
        }
        path = (place or self.place) + self.path.removeprefix(self.place)
        content = self.body if body is None else body
        answer = self.server.client.request(self.command, path, content=content, headers=headers)
        # Like many proxies, it hides the name of the server.
        kept = {n: v for n, v in answer.headers.items() if n.startswith(("x-", "content-type"))}
        return answer.status_code, answer.content, kept

    def log_message(self, *_):
        pass


@contextmanager
def proxying(endpoint):
    """Yields the server. Its `address` stands for `endpoint`, and needs no credentials."""
    url = httpx.URL(endpoint)
    server = ThreadingHTTPServer(("127.0.0.1", 0), Request)
    server.client = httpx.Client(
        base_url=url.copy_with(path="/"),
        auth=httpx.DigestAuth("dba", "dba"),
        trust_env=False,
        timeout=120,
    )
    server.seen, server.fault = [], lambda request: None
    server.handle_error = lambda *_: None
    server.root = f"http://127.0.0.1:{server.server_port}"
    server.address = server.root + url.path
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()
        server.client.close()


class Backdoor:
    """The administrator's view of a store, without any of the code under test."""

    def __init__(self, endpoint):
        self._endpoint = endpoint
        self._sparql = endpoint.replace("-graph-crud", "").replace("/store", "/query")
        self._client = httpx.Client(
            auth=httpx.DigestAuth("dba", "dba"), trust_env=False, timeout=120
        )

    def close(self):
        self._client.close()

    def set(self, graph, triples):
        self._client.delete(self._endpoint, params={"graph": graph})
        if triples:
            headers = {"Content-Type": "application/n-triples"}
            self._client.put(
                self._endpoint, params={"graph": graph}, content=triples, headers=headers
            ).raise_for_status()

    def column(self, query):
        headers = {"Accept": "application/sparql-results+json"}
        answer = self._client.get(self._sparql, params={"query": query}, headers=headers)
        return sorted(row["x"]["value"] for row in answer.json()["results"]["bindings"])

    def values(self, graph):
        return self.column(f"SELECT (STR(?o) AS ?x) {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}")

    def size(self, graph):
        pattern = f"GRAPH <{graph}> {{ ?s ?p ?o }}"
        return int(self.column(f"SELECT (COUNT(*) AS ?x) {{ {pattern} }}")[0])


def refusing_updates(request):
    return (403, b"read only", {}) if "update" in request.fields else None


def refusing_sparql(request):
    return None if "graph" in request.fields else (404, b"", {})
