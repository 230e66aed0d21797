"""Imports of optional packages."""

import importlib
from typing import Any


def require(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.split(".")[0]
        raise ImportError(
            f"this needs {package}, which did not import ({error}). Run `pip install {package}`, "
            f"or install pyfastball with its '{extra}' extra."
        ) from error
