"""The commands of docs/install.md, as written. They download every library: `make test-setup`."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.flows.orchestration.support import NetworkTrace, unconfigured

CHECKOUT = Path(__file__).parents[1]


@pytest.mark.skipif("KRPLAN_TEST_SETUP" not in os.environ, reason="needs a package index")
def test_set_up_with_a_network_and_then_without(tmp_path):
    page = (CHECKOUT / "docs/install.md").read_text(encoding="utf-8")
    online, collect, offline = re.findall(r"```sh\n(.*?)```", page, re.DOTALL)
    connected, isolated = tmp_path / "connected", tmp_path / "isolated"
    shutil.copytree(CHECKOUT, connected, ignore=shutil.ignore_patterns(".*", "krplan-demo"))
    environment = unconfigured(tmp_path / "prefect", PYTHONPATH="")
    subprocess.run(["sh", "-ec", online + collect], cwd=connected, env=environment, check=True)
    assert list(connected.glob("krplan-demo/out/*/report.html"))

    isolated.mkdir()
    shutil.move(connected / "wheels", isolated)
    shutil.rmtree(connected)
    trace = NetworkTrace(tmp_path / "trace")
    bare = {"PATH": os.environ["PATH"], "HOME": str(isolated), "PIP_CONFIG_FILE": os.devnull}
    subprocess.run([*trace.prefix, "sh", "-ec", offline], cwd=isolated, env=bare, check=True)
    assert list(isolated.glob("krplan-demo/out/*/report.html"))
    trace.assert_only_loopback()
