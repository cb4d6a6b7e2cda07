"""The ways in which a store can fail a request, for the proxy to act out."""

from tests.support.proxy import HANG_UP

NOTHING = b'{"head": {"vars": ["n"]}, "results": {"bindings": []}}'


def first_half(text):
    lines = text.splitlines(keepends=True)
    return b"".join(lines[: len(lines) // 2])


def is_upload(request):
    return request.command in ("PUT", "POST") and "graph" in request.fields


def refused(request):
    return 403, b"no", {}


def failed(request):
    return 500, b"disk full", {}


def cut_short(request):
    """At the end of a line, with no sign of it."""
    if is_upload(request):
        return request.forward(first_half(request.body))
    status, text, headers = request.forward()
    return status, first_half(text), headers


def blind(request):
    """A read sees nothing, and a write is accepted and forgotten."""
    if "query" in request.fields and "CONSTRUCT" not in request.fields["query"]:
        return 200, NOTHING, {"Content-Type": "application/sparql-results+json"}
    return 200, b"", {"Content-Type": "text/turtle"}


def dropped_after_acting(request):
    request.forward()
    return HANG_UP


def failed_halfway(request):
    request.forward(first_half(request.body) if is_upload(request) else None)
    return failed(request)


FAULTS = [refused, failed, cut_short, blind, dropped_after_acting, failed_halfway]
