import gc
import os
import shutil
import tempfile
import uuid
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support import servers
from tests.support.proxy import Backdoor

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")

IN_MEMORY = Path("/dev/shm")
# A test with one of these as a fixture or a parameter takes seconds, and so counts as slow.
SLOW_PARTS = {"virtuoso", "browser", "corpus"}


def pytest_configure():
    """Keeps temporary files in memory if there is room. Stores spend long on waiting for a disk."""
    has_room = os.access(IN_MEMORY, os.W_OK) and shutil.disk_usage(IN_MEMORY).free > 4e9
    if has_room and "TMPDIR" not in os.environ:
        os.environ["TMPDIR"] = tempfile.tempdir = str(IN_MEMORY)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
        if SLOW_PARTS & {*item.fixturenames, *(p for p in parameters if isinstance(p, str))}:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def frozen_tests():
    """Spares the garbage collector from searching thousands of collected tests again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("RAILML_CORPUS")
    if not folder:
        pytest.skip("RAILML_CORPUS is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def oxigraph(tmp_path_factory):
    with servers.oxigraph(tmp_path_factory.mktemp("oxigraph") / "data") as address:
        yield address


@pytest.fixture(scope="session")
def virtuoso(tmp_path_factory):
    if not shutil.which("virtuoso-t"):
        pytest.skip("Virtuoso is not installed")
    with servers.virtuoso(tmp_path_factory.mktemp("virtuoso")) as address:
        yield address


@pytest.fixture(params=["oxigraph", "virtuoso"])
def endpoint(request, monkeypatch):
    """A real store's Graph Store address. The store is shared, so use a base of your own."""
    monkeypatch.setenv("RAILML_RDF_USER", "dba")
    monkeypatch.setenv("RAILML_RDF_PASSWORD", "dba")
    return request.getfixturevalue(request.param)


@pytest.fixture(params=["oxigraph", "virtuoso"])
def own_endpoint(request, tmp_path, monkeypatch):
    """As `endpoint`, but of an empty store that no other test uses."""
    if request.param == "virtuoso" and not shutil.which("virtuoso-t"):
        pytest.skip("Virtuoso is not installed")
    monkeypatch.setenv("RAILML_RDF_USER", "dba")
    monkeypatch.setenv("RAILML_RDF_PASSWORD", "dba")
    (folder := tmp_path / "server").mkdir()
    with getattr(servers, request.param)(folder) as address:
        yield address


@pytest.fixture
def backdoor(endpoint):
    with closing(Backdoor(endpoint)) as view:
        yield view


@pytest.fixture
def own_base():
    return f"https://data.example/{uuid.uuid4().hex}/"
