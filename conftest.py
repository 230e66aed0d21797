"""What all tests share: the tiers of checks against R, a clean seed, and a child Python."""

import os
import subprocess
import sys
import textwrap
from collections import Counter

import pytest
from hypothesis import settings

import pyfastball as pf
from validation import harness, matrices

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ran = Counter()


def pytest_configure(config):
    config.addinivalue_line("markers", "tier(name): needs that tier of validation.harness")


@pytest.fixture(autouse=True)
def _tier_and_seed(request):
    if marker := request.node.get_closest_marker("tier"):
        tier = marker.args[0]
        if reason := harness.TIERS[tier]():
            required = os.environ.get("CI") and tier != "live backbone"
            (pytest.fail if required else pytest.skip)(f"{tier}: {reason}")
        ran[tier] += 1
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


def pytest_terminal_summary(terminalreporter):
    say = terminalreporter.write_line
    for tier, missing in harness.TIERS.items():
        outcome = (
            f"{ran[tier]} tests ran" if ran[tier] else f"NOT RUN ({missing() or 'deselected'})"
        )
        say(f"tier {tier}: {outcome}")
    if not matrices.data_file("senate108"):
        say(f"real matrices: NOT RUN ({matrices.NO_DATA})")
    say(f"instruction sets on this CPU: {', '.join(pf._core.instruction_sets())}")
