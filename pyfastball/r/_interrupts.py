"""Makes Ctrl-C stop R, and then reach Python."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

#: R's FUNCTION, with its result in a list, or NULL if it was interrupted. While R sleeps it takes
#: Ctrl-C itself, and this is the only sign of that.
STOPPABLE = "function(...) tryCatch(list((FUNCTION)(...)), interrupt = function(e) NULL)"


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def ctrl_c_kept() -> Iterator[None]:
    """Keeps Python's handling of Ctrl-C while R starts, since R would take it for itself.

    The module `signal` can take it back only on the main thread, and Python's C functions on any.
    """
    address, number = ctypes.c_void_p, ctypes.c_int
    get_handler = ctypes.PYFUNCTYPE(address, number)(("PyOS_getsig", ctypes.pythonapi))
    set_handler = ctypes.PYFUNCTYPE(address, number, address)(("PyOS_setsig", ctypes.pythonapi))
    in_python, in_c = signal.getsignal(signal.SIGINT), get_handler(signal.SIGINT)
    try:
        yield
    finally:
        if in_python is not None and _on_main_thread():
            signal.signal(signal.SIGINT, in_python)  # rpy2 has put Python's default there.
        set_handler(signal.SIGINT, in_c)


@contextmanager
def ctrl_c_stops_r() -> Iterator[None]:
    """Lets Ctrl-C stop a call into R, and holds it back from Python until the call has ended.

    Raised at once, it would often be lost in one of rpy2's callbacks or finalizers. So it is only
    noted, and R learns of it when it next asks for events.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not (callable(handler) and _on_main_thread()):
        yield
        return
    presses = passed_on = 0

    def note(*_: object) -> None:
        nonlocal presses
        presses += 1

    def pass_on() -> None:
        nonlocal passed_on
        if passed_on < presses:  # Once for each, so that R can then tidy up.
            passed_on = presses
            raise KeyboardInterrupt  # rpy2 makes this an interrupt in R.

    callbacks: Any = import_module("rpy2.rinterface_lib.callbacks")
    process_events = callbacks.processevents
    signal.signal(signal.SIGINT, note)
    try:
        callbacks.processevents = pass_on
        yield
    finally:
        callbacks.processevents = process_events
        signal.signal(signal.SIGINT, handler)
        if presses:
            handler(signal.SIGINT, None)
