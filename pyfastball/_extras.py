"""Optional packages: their import, and which of their errors are passed on as they are."""

import importlib
import re
from typing import Any

#: How Python, Arrow and the system's loader say that threads or memory have run out.
_SHORTAGE = re.compile(
    "can't start new thread|launch worker thread|Resource temporarily unavailable"
    "|Cannot allocate memory|bad_alloc|failed to map segment"
)


def is_incidental(error: Exception) -> bool:
    """Whether it is a warning that the user made an error, or a lack of memory or threads.

    Neither shows any fault in a file or an installation, so no handler may say that it does.
    """
    return isinstance(error, Warning | MemoryError) or bool(_SHORTAGE.search(str(error)))


def require(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        if is_incidental(error):
            raise
        package = module.split(".")[0]
        raise ImportError(
            f"this needs {package}, which did not import ({error}). Run `pip install {package}`, "
            f"or install pyfastball with its '{extra}' extra."
        ) from error
