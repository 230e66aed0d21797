"""The ``pyfastball`` command."""

import dataclasses
import io
import os
import re
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from .. import r
from .._backbone import fdsm
from .._containers import unpack
from .._containers.cells import positions
from .._extras import require
from .._files import read
from .._files.options import Options
from .._files.write import check_destination, table_format, write_bytes, write_table
from .._mixing.result import mixing
from .._sampling import fastball
from .._streams import RStream
from . import parser

_READING = [field.name for field in dataclasses.fields(Options)]
_KEYWORD = re.compile(
    rf'\b({"|".join(_READING)}|trials|trades|max_trades)=(True|False|"auto"|(?=[ .,;]))'
)


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser.build().parse_args(arguments)
    command = {"shuffle": _shuffle, "fdsm": _fdsm, "mixing": _mixing, "cross-check": _cross_check}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            check_destination(options.output, options.file)
            return command[options.command](options) or 0
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Quiet the final flush.
        return 141
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return 130
    except MemoryError:
        _say("error", "out of memory. Try a smaller table, or an edge list.")
    except OSError as error:
        _say("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except (ValueError, ImportError) as error:
        _say("error", error)
    return 2


def _say(level: str, message: object) -> None:
    """One line on standard error, with Python's keywords turned into this command's flags."""

    def as_flag(match: re.Match[str]) -> str:
        name, value = match[1].replace("_", "-"), match[2]
        return {"False": f"--no-{name}", '"auto"': f"--{name} auto"}.get(value, f"--{name}")

    line = _KEYWORD.sub(as_flag, " ".join(str(message).splitlines()))
    print(f"pyfastball: {level}: {line}", file=sys.stderr)


def _table(options: Namespace) -> pd.DataFrame:
    source = sys.stdin.buffer if options.file == "-" else options.file
    return read(source, **{name: getattr(options, name) for name in _READING})


def _rng(options: Namespace) -> RStream | int | None:
    seed: int | None = options.seed
    return seed if options.r_seed is None else RStream(options.r_seed)


def _shuffle(options: Namespace) -> None:
    table_format(options.output)
    result = fastball(_table(options), options.trades, rng=_rng(options))
    if options.edges or options.write_edges:
        rows, columns = positions(unpack(result)[0])
        result = pd.DataFrame({"row": result.index[rows], "column": result.columns[columns]})
    write_table(result, options.output, options.escape_formulas)


def _fdsm(options: Namespace) -> None:
    table_format(options.output)
    passed = "alpha", "signed", "mtc", "missing_as_zero", "trials", "trades", "workers", "progress"
    result = fdsm(_table(options), rng=_rng(options), **{n: getattr(options, n) for n in passed})
    table = result.backbone if options.matrix else result.edges(all_pairs=options.all_pairs)
    write_table(table, options.output, options.escape_formulas)
    print(result, file=sys.stderr)


def _mixing(options: Namespace) -> None:
    table_format(options.output)
    if options.plot:
        check_destination(options.plot, options.file)
        figure = require("matplotlib.figure", "plot").Figure(layout="constrained")
    result = mixing(_table(options), max_trades=options.max_trades, progress=options.progress)
    if options.plot:
        result.plot(figure.subplots())
        picture = io.BytesIO()
        figure.savefig(picture, format=Path(options.plot).suffix[1:] or "png")
        write_bytes(picture.getvalue(), options.plot)
    if options.output != "-":
        write_table(result.curve, options.output, False)
    write_bytes(f"{result}\n".encode(), "-")


def _cross_check(options: Namespace) -> int:
    report = r.cross_check(_table(options), options.trades, seed=options.r_seed)
    write_bytes(f"{report}\n".encode(), options.output)
    return 0 if report.identical else 1
