"""Every example in the README and the manual runs, and every link leads somewhere."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from validation.matrices import ROOT

PAGES = [
    page
    for folder in ("", "docs", "cpp", "validation")
    for page in sorted((ROOT / folder).glob("*.md"))
]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.fixture(autouse=True)
def _beside_the_examples(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def run_session(page):
    session = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    outcome = doctest.DocTestRunner(
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    ).run(session)
    assert outcome.attempted and not outcome.failed


NEEDS_R = ROOT / "docs" / "porting-from-r.md"


@pytest.mark.parametrize("page", [p for p in pages_with("pycon") if p.values != (NEEDS_R,)])
def test_python_examples(page):
    run_session(page)


@pytest.mark.tier("live R")
def test_examples_that_need_r():
    run_session(NEEDS_R)


@pytest.mark.parametrize("page", pages_with("console"))
def test_command_examples(page):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "\n".join(blocks(page, "console")).replace("$ ", "")
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script],
        env={**os.environ, "PATH": path},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in headings]


SCRIPTS = list(zip(*(blocks(NEEDS_R, kind)[:3] for kind in ("r", "python", "text")), strict=True))
TIERS = ["live backbone", "live R", "live incidentally"]


@pytest.mark.filterwarnings("ignore::pyfastball.MixingWarning")
@pytest.mark.parametrize("number", range(3))
def test_a_ported_script_prints_what_the_page_says(number, capsys):
    _, python, printed = SCRIPTS[number]
    exec(python, {})
    assert capsys.readouterr().out.split() == printed.split()


@pytest.mark.parametrize(
    "number", [pytest.param(n, marks=pytest.mark.tier(tier)) for n, tier in enumerate(TIERS)]
)
def test_and_so_does_the_r_script(number):
    r, _, printed = SCRIPTS[number]
    Path("script.R").write_text(r)
    said = subprocess.run(
        ["Rscript", "script.R"], capture_output=True, text=True, check=True
    ).stdout
    assert said.split() == printed.split()
