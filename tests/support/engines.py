"""Marks for tests that depend on the SHACL engine."""

from importlib.util import find_spec

import pytest

HAS_FAST_ENGINE = bool(find_spec("shacl"))
needs_fast_engine = pytest.mark.skipif(not HAS_FAST_ENGINE, reason="shacl is not installed")
each_engine = pytest.mark.parametrize(
    "engine", [pytest.param("fast", marks=needs_fast_engine), "pyshacl"]
)
