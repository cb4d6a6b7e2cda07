"""A fault at each request of a load in turn, in front of real stores.

Afterwards the graph is the old or the new, whole, and the message is true. The chief writes meet
every fault, and the other requests one that a seed picks, or all with RAILML_FAULTS=all.
"""

import hashlib
import os
import random
import re
import ssl
from pathlib import Path

import pytest

import railml_rdf
from railml_rdf.stores import http
from railml_rdf.stores.remote import STAGING, RemoteStore
from tests.support.faults import (
    FAULTS,
)
from tests.support.proxy import proxying, refusing_sparql, refusing_updates

DOUBLE = "<http://www.w3.org/2001/XMLSchema#double>"


def data(name, number):
    lines = [f'<urn:{name}> <urn:p> "{name}{n}" .\n' for n in range(3)]
    lines += [f'_:{name} <urn:p> "{name}" .\n', f'<urn:a> <urn:p> "{number}"^^{DOUBLE} .\n']
    return "".join(lines).encode(), [f"{name}0", f"{name}1", f"{name}2", name, number]


OLD, OLD_VALUES = data("old", "11380.148")
NEW, NEW_VALUES = data("new", "11380.149")


STORES = {"full": lambda request: None, "no-updates": refusing_updates, "bare": refusing_sparql}


@pytest.fixture
def quick(monkeypatch, tmp_path):
    monkeypatch.setattr(http, "RETRY_DELAYS", (0, 0, 0, 0))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    # Each of these takes longer than the load itself.
    monkeypatch.setattr(RemoteStore, "add_vocabulary", lambda self, terms: None)
    context = ssl.create_default_context()
    monkeypatch.setattr(ssl, "create_default_context", lambda **_: context)


@pytest.mark.slow
@pytest.mark.parametrize("kind", STORES)
@pytest.mark.parametrize("job", ["replace", "append", "first"])
def test_a_fault_at_each_request(endpoint, backdoor, own_base, quick, caplog, job, kind):
    staging = STAGING + hashlib.sha256(own_base.encode()).hexdigest()[:16]
    old = [] if job == "first" else sorted(OLD_VALUES)
    new = sorted(NEW_VALUES + (old if job == "append" else []))
    chance = random.Random(f"{job} {kind}")

    def attempt(turn=None, fault=None):
        backdoor.set(own_base, old and OLD)
        proxy.seen.clear()
        caplog.clear()
        proxy.fault = lambda request: (
            STORES[kind](request) or (fault(request) if len(proxy.seen) == turn else None)
        )
        options = {"graph": own_base, "append": job == "append", "validate": False}
        try:
            railml_rdf.load(NEW, endpoint=proxy.address, **options)
            message = ""
        except railml_rdf.RailMLError as error:
            message = str(error)
        holds = backdoor.values(own_base)
        case = f"{fault and fault.__name__} at request {turn}: {message}"
        assert holds in (old, new), case
        if not message:
            assert holds == new, case
        elif "is unchanged" in message:
            assert holds == old, case
        else:
            assert turn, case
            assert "is unverified" in message or turn == 1, case
        if backup := re.search("old triples are in (.*)", message):
            assert Path(backup[1]).read_text().count("\n") == len(old), case
        staged = backdoor.values(staging)
        if "whole in" in message:
            assert staged == sorted(NEW_VALUES), case
        if staged:
            assert staging in message + caplog.text, case
            backdoor.set(staging, b"")
        return message

    with proxying(endpoint) as proxy:
        assert attempt() == ""
        for turn, request in enumerate(list(proxy.seen), 1):
            if STORES[kind](request):
                continue
            is_chief = kind == "full" or request.fields.get("graph") == own_base
            meets_all = (is_chief and request.command != "GET") or os.environ.get(
                "RAILML_FAULTS"
            ) == "all"
            for fault in FAULTS if meets_all else [chance.choice(FAULTS)]:
                attempt(turn, fault)
