"""What each subcommand does."""

import io
from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from .. import r
from .._backbone import fdsm
from .._containers import unpack
from .._containers.cells import listed, positions
from .._extras import require
from .._files import EdgeList
from .._files.options import MAX_CELLS
from .._null_test import null_test
from .._sampling import fastball, mixing, sample
from .._streams import RStream
from .._writing.saving import check_destination, suffix_of, write_bytes
from .._writing.tables import Escape, table_format, write_table
from .inputs import Inputs
from .output import graphs
from .output.messages import say


def _passed(options: Namespace, inputs: Inputs, *names: str) -> dict[str, Any]:
    """The keywords for a function that samples."""
    rng = options.seed if options.r_seed is None else RStream(options.r_seed)
    return {name: getattr(options, name) for name in names} | inputs.read_strata() | {"rng": rng}


def _report(result: Any, options: Namespace) -> None:
    say(result)
    if options.narrative:
        say(f"\n{result.narrative}")


def _write(parts: Iterable[pd.DataFrame], options: Namespace) -> None:
    write_table(parts, options.output, escape := Escape(options.escape_formulas))
    if escape.escaped and options.escape_formulas is None:
        say(
            f"pyfastball: put ' before {listed(list(escape.escaped))}, which a spreadsheet would "
            "run as a formula. To keep labels as they are, pass --no-escape-formulas."
        )


def _wide(table: Any) -> pd.DataFrame:
    if table.shape[0] * table.shape[1] > MAX_CELLS:
        raise ValueError(f"the table has more than {MAX_CELLS:,} cells. Write a list of edges.")
    if isinstance(table, EdgeList):
        return table.to_table().rename_axis(index=None, columns=None)
    return table.astype("Int64") if table.isna().any(axis=None) else table


def _long(table: Any) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame) and table.isna().any(axis=None):
        raise ValueError("a list of edges cannot hold missing cells. Write a table.")
    matrix, kind = unpack(table)
    ends = {}
    for name, labels, at in zip(
        ("row", "column"), (kind.rows, kind.columns), positions(matrix), strict=True
    ):
        assert labels is not None
        ends[name] = pd.Categorical.from_codes(at, labels) if labels.is_unique else labels[at]
    return pd.DataFrame(ends, copy=False)


def _plotter(options: Namespace, size: tuple[float, float]) -> Callable[..., None]:
    """Find out before long work whether its picture could be saved."""
    if not options.plot:
        return lambda result, **look: None
    check_destination(options.plot, options.file)
    if Path(options.plot).resolve() == Path(options.output).resolve():
        raise ValueError("--plot and -o name one file. Give each its own.")
    figure = require("matplotlib.figure", "plot").Figure(size, layout="constrained")
    kind = Path(options.plot).suffix[1:].lower() or "png"
    if kind not in figure.canvas.get_supported_filetypes():
        raise ValueError(f"pictures in .{kind} are not supported. Use .png, .pdf or .svg.")

    def plot(result: Any, **look: Any) -> None:
        result.plot(ax=figure.subplots(), **look)
        figure.savefig(picture := io.BytesIO(), format=kind, dpi=200)
        write_bytes([picture.getvalue()], options.plot)

    return plot


def _shuffle(options: Namespace) -> None:
    table_format(options.output)
    inputs, shaped = Inputs(options), _long if options.edges or options.write_edges else _wide
    passed = _passed(options, inputs, "trades")
    if options.n is None:
        parts: Any = [shaped(fastball(inputs.table, **passed))]
    else:
        samples = map(shaped, sample(inputs.table, options.n, **passed))
        parts = (_numbered(part, number) for number, part in enumerate(samples, 1))
    _write(parts, options)


def _numbered(part: pd.DataFrame, number: int) -> pd.DataFrame:
    """The table with a first column that says which sample it is."""
    if isinstance(part.index, pd.RangeIndex):
        return part.set_axis(pd.Index([number] * len(part), name="sample"))
    return pd.concat({number: part}, names=["sample"])


def _is_zip(path: str) -> bool:
    return path.lower().endswith(".zip")


def _fdsm(options: Namespace) -> None:
    as_graph, whole = suffix_of(options.output) in graphs.FORMATS, _is_zip(options.output)
    if not (as_graph or whole):
        table_format(options.output)
    elif options.matrix or options.all_pairs or (as_graph and options.errors):
        raise ValueError("--matrix, --all-pairs and --errors make tables. Write CSV, or drop them.")
    plot = _plotter(options, (6.4, 6.4))
    test = "alpha", "signed", "alternative", "mtc", "missing_as_zero"
    passed = *test, "trials", "trades", "workers", "progress"
    inputs = Inputs(options)
    if as_graph:
        graphs.check_labels(inputs.axes[0])
    among = inputs.read_among()
    colours = inputs.read_colours(among)
    result = fdsm(inputs.table, among=among, **_passed(options, inputs, *passed))
    if whole:
        result.save(options.output)
    elif as_graph:
        graphs.write_graph(result.to_networkx(), options.output)
    else:
        columns = {name: getattr(options, name) for name in ("all_pairs", "errors", "effects")}
        table = _wide(result.backbone) if options.matrix else result.edges(**columns)
        _write([table], options)
    _report(result, options)
    plot(result, groups=colours)


def _null_test(options: Namespace) -> None:
    if not (whole := _is_zip(options.output)):
        table_format(options.output)
    plot = _plotter(options, (6.4, 4))
    inputs = Inputs(options)
    passed = _passed(options, inputs, "n", "alternative", "trades", "workers", "progress")
    result = null_test(inputs.table, options.statistic, **passed)
    if whole:
        result.save(options.output)
    else:
        _write([result.summary()], options)
    _report(result, options)
    plot(result)


def _mixing(options: Namespace) -> None:
    table_format(options.output)
    plot = _plotter(options, (6.4, 4.8))
    result = mixing(Inputs(options).table, max_trades=options.max_trades, progress=options.progress)
    plot(result)
    if options.output != "-":
        write_table([result.curve], options.output, Escape(False))
    write_bytes([f"{result}\n".encode()], "-")


def _cross_check(options: Namespace) -> int:
    report = r.cross_check(Inputs(options).table, options.trades, seed=options.r_seed)
    write_bytes([f"{report}\n".encode()], options.output)
    return 0 if report.identical else 1


COMMANDS: dict[str, Callable[[Namespace], int | None]] = {
    "shuffle": _shuffle,
    "fastball": _shuffle,
    "fdsm": _fdsm,
    "null-test": _null_test,
    "mixing": _mixing,
    "cross-check": _cross_check,
}
