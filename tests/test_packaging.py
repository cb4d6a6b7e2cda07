"""What an install asks for. `.ci/check-install` runs the installs themselves."""

import zipfile
from email import message_from_bytes

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging import tags
from packaging.requirements import Requirement

from tests.support.inputs import ROOT


@pytest.mark.parametrize(
    ("platform", "machine", "has_engine"),
    [
        ("manylinux_2_36_x86_64", "x86_64", True),
        ("manylinux_2_36_aarch64", "aarch64", False),
        ("musllinux_1_2_x86_64", "x86_64", False),
    ],
)
def test_the_fast_engine_is_required_only_where_it_has_a_wheel(
    monkeypatch, tmp_path, platform, machine, has_engine
):
    monkeypatch.setattr(tags, "platform_tags", lambda: iter([platform]))
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith("/METADATA"))
        required = message_from_bytes(archive.read(name)).get_all("Requires-Dist")
    system = {"sys_platform": "linux", "platform_machine": machine, "extra": ""}
    names = {
        r.name for r in map(Requirement, required) if not r.marker or r.marker.evaluate(system)
    }
    assert "pyshacl" in names
    assert ("shacl" in names) == has_engine
