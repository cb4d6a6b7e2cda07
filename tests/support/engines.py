"""Marks for tests that depend on the SHACL engine."""

from importlib.util import find_spec

import pytest

HAS_FAST_ENGINE = bool(find_spec("shacl"))
needs_fast_engine = pytest.mark.skipif(not HAS_FAST_ENGINE, reason="shacl is not installed")
_FAST = pytest.param("fast", marks=needs_fast_engine)
each_engine = pytest.mark.parametrize("engine", [_FAST, "pyshacl"])
# For a test that runs all shipped rules, which takes pySHACL seconds: its turn is a slow test.
each_engine_in_turn = pytest.mark.parametrize(
    "engine", [_FAST, pytest.param("pyshacl", marks=pytest.mark.slow)]
)
