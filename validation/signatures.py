"""Do the calls in `compat` have R's arguments and defaults, as ``formals()`` gives them?"""

import inspect
from typing import Any

from pyfastball import compat
from pyfastball.r._session import call

#: By package and call: the arguments that we leave out.
LEFT_OUT = {
    "backbone": {
        "fastball": [],
        "backbone_from_projection": [],
        "bicm": ["fitness", "tol", "max_steps", "..."],
    },
    "vegan": {
        "nullmodel": [],
        "simulate": ["..."],
        "oecosimu": ["batchsize", "parallel", "..."],
        "permatswap": ["..."],
        "permatfull": ["..."],
        "raupcrick": ["..."],
    },
    "incidentally": {"curveball": ["class"]},
}
_IN_PYTHON: dict[str, Any] = {
    "": inspect.Parameter.empty,
    "NULL": None,
    "5 * nrow(M)": None,
    "TRUE": True,
    "FALSE": False,
    'c("two.sided", "less", "greater")': "two.sided",
}


def _in_python(default: str) -> Any:
    if default in _IN_PYTHON:
        return _IN_PYTHON[default]
    return default.strip('"') if default.startswith('"') else float(default)


def _has_r_s_arguments(package: str, name: str, left_out: list[str]) -> bool:
    names, defaults = call(
        """function(package, name) {
          given <- formals(getFromNamespace(name, package))
          list(names(given), unname(vapply(given, deparse, "")))
        }""",
        package,
        "simulate.nullmodel" if name == "simulate" else name,
    )
    theirs = [(a, _in_python(b)) for a, b in zip(names, defaults, strict=True) if a not in left_out]
    parameters = inspect.signature(getattr(getattr(compat, package), name)).parameters.values()
    # Ours that must be named stand for some of R's dots.
    ours = [(each.name, each.default) for each in parameters if each.kind != each.KEYWORD_ONLY]
    if name == "oecosimu":  # R lets a model stand for the method by never looking at it.
        theirs[2] = "method", None
    return ours == theirs and {*left_out} <= {*names}


def live(package: str) -> list[bool]:
    return [_has_r_s_arguments(package, *each) for each in LEFT_OUT[package].items()]
