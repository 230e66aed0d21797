"""Every public function and class has a full NumPy docstring, and is in the reference."""

import doctest
import inspect
import re

import pytest

import pyfastball as pf
from pyfastball import compat
from validation.matrices import ROOT

MODULES = [pf, pf.statistics, pf.r, compat.backbone, compat.incidentally, compat.vegan]
PUBLIC = {
    f"{module.__name__}.{name}": thing
    for module in MODULES
    for name in module.__all__
    if inspect.isfunction(thing := getattr(module, name))
    or name not in ("Rng", "Name", "r", "statistics")
}


def sections(thing):
    parts = re.split(r"(?m)^([A-Z][A-Za-z ]+)\n-{4,}\n", inspect.getdoc(thing))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_is_full(name):
    found = sections(thing := PUBLIC[name])
    assert "See Also" in found and ">>>" in found["Examples"]
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        named = re.findall(r"(?m)^\w.*", found.get("Parameters", ""))
        assert {each for line in named for each in line.split(", ")} == {*signature.parameters}
        assert ("Returns" in found) == (signature.return_annotation not in (None, "None"))


def test_the_reference_lists_them_all():
    page = (ROOT / "docs" / "reference.rst").read_text("utf-8")
    listed = {
        f"{part.split()[0]}.{name}"
        for part in page.split(".. currentmodule:: ")[1:]
        for name in re.findall(r"\.\. auto\w+:: (\w+)", part)
    }
    assert listed == set(PUBLIC)


@pytest.mark.tier("live backbone")
@pytest.mark.parametrize("name", [name for name in PUBLIC if "+SKIP" in PUBLIC[name].__doc__])
def test_the_examples_that_need_r(name):
    text = inspect.getdoc(PUBLIC[name]).replace("# doctest: +SKIP", "")
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    )
    assert outcome.attempted and not outcome.failed
