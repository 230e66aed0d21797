"""The command's arguments and help."""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn, get_args

from .._backbone import CORRECTIONS
from .._backbone.criterion import ALTERNATIVES
from .._version import __version__
from ..statistics import Name
from .wording import as_flags

_EXAMPLES = {
    "shuffle": [
        "pyfastball shuffle table.csv -o random.csv",
        "pyfastball shuffle table.csv --r-seed 1    # R's set.seed(1); fastball(M)",
        "pyfastball shuffle edges.csv --edges -n 100 -o samples.csv",
    ],
    "fdsm": [
        "pyfastball fdsm votes.xlsx --signed -o ties.csv --plot ties.png",
        "pyfastball fdsm votes.csv --groups members.csv --groups-name party --plot ties.png",
        "cat pairs.tsv | pyfastball fdsm - --edges --mtc BH --seed 7",
        "pyfastball fdsm votes.xlsx -o ties.gexf    # for Gephi; or ties.graphml",
    ],
    "null-test": ["pyfastball null-test sites.csv nodf --alternative greater --plot null.png"],
    "mixing": ["pyfastball mixing visits.csv --counts-as-present --plot curve.png"],
    "cross-check": ["pyfastball cross-check table.rds --r-seed 42"],
}
#: Flags that mean nothing without another.
_NEEDS = {f"{name}_name": name for name in ("strata", "column_strata", "groups")} | {
    "groups": "plot"
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"pyfastball: error: {message}. See {self.prog} --help.\n")


def _number_or_auto(text: str) -> str | int | float:
    try:
        return text if text == "auto" else int(text) if text.isdigit() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor auto") from None


def _seed(text: str) -> int:
    if not text.isdigit():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 0")
    return int(text)


def _count(text: str) -> int:
    count = _number_or_auto(text)
    if isinstance(count, str) or not 1 <= count < 2**63 or count != int(count):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(count)


def _help(examples: list[str]) -> dict[str, Any]:
    return {
        "epilog": "\n  ".join(["examples:", *examples]),
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """The command's options. Flags that stand for one of `read`'s options are joined into it."""
    options = (parser := build()).parse_args(arguments)
    if ends := [end for end in (options.row, options.column, options.cell) if end is not None]:
        if None in (options.row, options.column):
            parser.error("pass both --row and --column")
        by_position = not options.header and all(name.isdigit() for end in ends for name in end)
        options.edges = tuple([int(name) if by_position else name for name in end] for end in ends)
    if options.index_name is not None:
        options.index = options.index_name
    if getattr(options, "fixed", None) == "missing":
        options.blank_as_missing = True
    for name, needed in _NEEDS.items():
        if getattr(options, name, None) and not getattr(options, needed):
            parser.error(f"{as_flags(name, ...)} needs {as_flags(needed, ...)}")
    if options.command == "fdsm" and options.effects:
        _check_effects(parser, options)
    return options


def _check_effects(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    """Find out before long work whether it would give effect sizes."""
    if options.matrix:
        parser.error("--matrix has no room for --effects. Drop one of them")
    given = options.among, options.among_file, options.strata, options.column_strata, options.fixed
    unlike_r = options.trials == "auto" or any(given)
    if options.trades not in (None, "auto") or not (options.r_seed is None or unlike_r):
        parser.error("--effects needs pooled trials. Pass --trades auto and --trials auto")


def build() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="pyfastball",
        description="Random 0/1 tables with fixed row and column sums, and tests against them.",
        **_help([line for lines in _EXAMPLES.values() for line in lines]),
    )
    parser.add_argument("--version", action="version", version=f"pyfastball {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="command", required=True)

    def command(name: str, summary: str, *aliases: str) -> argparse.ArgumentParser:
        described = {"help": summary, "description": summary, **_help(_EXAMPLES[name])}
        sub = commands.add_parser(name, aliases=aliases, **described)
        sub.add_argument("file", help="the table; - is standard input")
        sub.add_argument(
            "-o", "--output", default="-", metavar="FILE", help="write the result here"
        )
        _reading(sub)
        return sub

    shuffle = command("shuffle", "write a random table with the same sums", "fastball")
    _sampling(shuffle, "auto; with --r-seed, R's five a row")
    shuffle.add_argument(
        "-n", type=_count, metavar="N", help="write N tables, numbered in a first column"
    )
    shuffle.add_argument("--write-edges", action="store_true", help="write a list of edges")

    fdsm = command("fdsm", "write the significant ties between rows")
    _sampling(fdsm, "auto; with --r-seed, R's default")
    fdsm.add_argument("--alpha", type=float, default=0.05, help="significance level (0.05)")
    fdsm.add_argument("--signed", action="store_true", help="also find negative ties")
    fdsm.add_argument(
        "--alternative",
        choices=ALTERNATIVES,
        default="greater",
        help="less finds only the pairs that avoid each other (greater)",
    )
    fdsm.add_argument("--mtc", choices=CORRECTIONS, default="none", help="correction (none)")
    fdsm.add_argument(
        "--missing-as-zero",
        action=argparse.BooleanOptionalAction,
        help="test pairs that share nothing (only for negative ties, and not by R's rule)",
    )
    fdsm.add_argument(
        "--trials",
        type=_number_or_auto,
        metavar="N",
        help="a number or auto (auto; with --r-seed or a number of trades, R's default)",
    )
    fdsm.add_argument(
        "--among", action="append", metavar="LABEL", help="test only pairs of these rows; repeat it"
    )
    fdsm.add_argument("--among-file", metavar="FILE", help="the same, from a list or a sheet")
    _sample_sheet(fdsm, "--groups", "a sheet with each row's group, to colour --plot")
    fdsm.add_argument("--effects", action="store_true", help="add expected, sd and z")
    fdsm.add_argument("--errors", action="store_true", help="add each pair's Monte Carlo error")
    shape = fdsm.add_mutually_exclusive_group()
    shape.add_argument("--all-pairs", action="store_true", help="list every tested pair")
    shape.add_argument("--matrix", action="store_true", help="write the square backbone")

    test = command("null-test", "test a statistic against random tables with the same sums")
    test.add_argument(
        "statistic", nargs="?", choices=get_args(Name), default="nodf", help="what to test (nodf)"
    )
    _sampling(test, "auto")
    test.set_defaults(trades="auto")
    test.add_argument("-n", type=_count, default=999, metavar="N", help="random tables (999)")
    sides = "two-sided", "greater", "less"
    test.add_argument("--alternative", choices=sides, default=sides[0], help="(two-sided)")

    mixing = command("mixing", "say how many trades the table needs; -o writes the curve")
    mixing.add_argument("--max-trades", type=float, metavar="N", help="where to give up")

    for sub in (fdsm, test):
        sub.add_argument("--workers", type=int, metavar="N", help="threads (every core)")
        sub.add_argument("--narrative", action="store_true", help="say the methods paragraph")
    for sub in (fdsm, test, mixing):
        sub.add_argument("--plot", metavar="FILE", help="draw the result as png, pdf or svg")
        sub.add_argument("--progress", action=argparse.BooleanOptionalAction, help="show a bar")

    check = command("cross-check", "compare with R's backbone::fastball(); exit 1 if they differ")
    check.add_argument("--trades", type=_number_or_auto, metavar="N", help="trades (five a row)")
    check.add_argument("--r-seed", type=int, default=1, metavar="N", help="R's set.seed (1)")
    return parser


def _sample_sheet(sub: argparse.ArgumentParser, flag: str, summary: str) -> None:
    sub.add_argument(flag, metavar="FILE", help=summary)
    chosen = "its column of groups; several are crossed"
    sub.add_argument(f"{flag}-name", action="append", metavar="NAME", help=chosen)


def _sampling(sub: argparse.ArgumentParser, trades: str) -> None:
    sub.add_argument(
        "--trades", type=_number_or_auto, metavar="N", help=f"a number or auto ({trades})"
    )
    for flag, side in (("--strata", "row"), ("--column-strata", "column")):
        _sample_sheet(sub, flag, f"a sheet with each {side}'s group, to keep sums within")
    sub.add_argument(
        "--fixed", metavar="WHICH", help="cells to keep: missing, diagonal, or a 0/1 file"
    )
    sub.add_argument("--sheet-encoding", metavar="ENCODING", help="of sheets that are not UTF-8")
    seeds = sub.add_mutually_exclusive_group()
    seeds.add_argument("--seed", type=_seed, metavar="N", help="seed the native stream, not R's")
    seeds.add_argument("--r-seed", type=int, metavar="N", help="R's set.seed: gives R's result")
    sub.add_argument(
        "--escape-formulas",
        action=argparse.BooleanOptionalAction,
        help="in CSV, put ' before every label that starts with =, +, - or @, or before none "
        "(before those that a spreadsheet would run)",
    )


def _reading(sub: argparse.ArgumentParser) -> None:
    group = sub.add_argument_group("reading")
    add, either = group.add_argument, argparse.BooleanOptionalAction
    add("--edges", action="store_true", help="the file is an edge list; a third column is the cell")
    for end in ("row", "column"):
        summary = f"in an edge list, the column that gives the {end}; several make one label"
        add(f"--{end}", action="append", metavar="NAME", help=summary)
    add("--cell", nargs=1, metavar="NAME", help="in an edge list, the column that gives the cell")
    add("--header", action=either, help="whether the first line holds labels")
    add("--index", action=either, help="whether the first column holds labels")
    add("--index-name", metavar="NAME", help="the column that holds the row labels")
    drop = group.add_mutually_exclusive_group().add_argument
    drop("--drop", action="append", metavar="LABEL", help="leave out a row or column; repeat it")
    drop("--drop-none", dest="drop", action="store_const", const=[], help="everything is data")
    add("--transpose", action="store_true", help="take the file's columns as the rows")
    add("--sep", type=lambda s: "\t" if s in ("tab", r"\t") else s, help="such as ; or ::, or tab")
    add("--encoding", help="of a table that is not UTF-8, such as cp1252 or utf-16")
    add("--skip", type=int, default=0, metavar="N", help="lines above the table")
    add("--name", help="the sheet, or the object in an .RData file")
    add("--blank-as-absent", action="store_true", help="read blank and NA cells as 0")
    add("--blank-as-missing", action="store_true", help="keep them missing; see --fixed")
    add("--counts-as-present", action="store_true", help="read positive numbers as 1")
    add("--present", action="append", metavar="VALUE", help="a word or code that is a 1; repeat it")
    add("--filled-as-present", action="store_true", help="read all but blanks, - and 0 as 1")
    add("--exact-labels", action="store_true", help="labels and groups may differ only in case")
