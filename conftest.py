"""What all tests share: the tiers of checks against R, a clean seed, and a child Python."""

import os
import platform
import signal
import subprocess
import sys
import textwrap
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import pyfastball as pf
from validation import harness, live_r, matrices

os.environ["MPLBACKEND"] = "Agg"
# A shell's background job ignores Ctrl-C, and so would the children that the tests interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "tier(name): needs that tier of validation.harness")
    config.addinivalue_line("markers", "study: too long for scripts/test, so .ci/run runs it")
    config.addinivalue_line("markers", "r_packages: is of a tier that needs more than base R")
    config.addinivalue_line("markers", "xdist_group(name): known even without pytest-xdist")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """All that needs R shares a process, so that our R package is built once."""
    for item in items:
        if marker := item.get_closest_marker("tier"):
            item.user_properties.append(("tier", marker.args[0]))
            if marker.args[0] != "recordings":
                item.add_marker(pytest.mark.xdist_group("R"))
            if harness.PEERS.get(marker.args[0]):
                item.add_marker(pytest.mark.r_packages)


@pytest.fixture(autouse=True)
def _tier_and_seed(request):
    if marker := request.node.get_closest_marker("tier"):
        tier = marker.args[0]
        if reason := harness.TIERS[tier]():
            required = tier in os.environ.get("PYFASTBALL_REQUIRE", "").split(",")
            (pytest.fail if required else pytest.skip)(f"{tier}: {reason}")
    yield
    pf.set_seed(None)


@pytest.fixture
def child():
    """Runs code in a new Python, which must exit cleanly, and returns what it printed."""

    def run(code, **options):
        command = [sys.executable, "-c", textwrap.dedent(code)]
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=120, cwd=matrices.ROOT, **options
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run


def pytest_terminal_summary(terminalreporter, config):
    say = terminalreporter.write_line
    reports = terminalreporter.getreports("passed") + terminalreporter.getreports("failed")
    ran = Counter(dict(report.user_properties).get("tier") for report in reports)
    unrun = terminalreporter.getreports("skipped") + terminalreporter.getreports("error")
    met = {dict(getattr(report, "user_properties", ())).get("tier") for report in unrun}
    for tier, missing in harness.TIERS.items():
        outcome = f"{ran[tier]} tests ran"
        if not ran[tier]:
            outcome = (
                f"NOT RUN ({missing() or 'deselected'})" if tier in met else "NOT RUN (deselected)"
            )
        elif tier in harness.PEERS:
            outcome += f", against {live_r.versions(*harness.PEERS[tier])}"
        say(f"tier {tier}: {outcome}")
    if config.option.markexpr == "not study":
        say("long studies: NOT RUN (scripts/test -m study runs them, and so does .ci/run)")
    if not matrices.data_file("senate108"):
        say(f"real matrices: NOT RUN ({matrices.NO_DATA})")
    say(f"Python {platform.python_version()}, NumPy {np.__version__}, pandas {pd.__version__}")
    say(f"instruction sets on this CPU: {', '.join(pf._core.instruction_sets())}")
