"""The command's arguments and help."""

import argparse
from typing import Any, NoReturn

from .._backbone import CORRECTIONS
from .._version import __version__

_EXAMPLES = {
    "shuffle": [
        "pyfastball shuffle table.csv --trades auto -o random.csv",
        "pyfastball shuffle table.csv --r-seed 1    # R's set.seed(1); fastball(M)",
    ],
    "fdsm": [
        "pyfastball fdsm votes.xlsx --signed --trades auto -o ties.csv",
        "cat pairs.tsv | pyfastball fdsm - --edges --mtc BH --seed 7",
    ],
    "mixing": ["pyfastball mixing visits.csv --counts-as-present --plot curve.png"],
    "cross-check": ["pyfastball cross-check table.rds --r-seed 42"],
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"pyfastball: error: {message}. See {self.prog} --help.\n")


def _trades(text: str) -> str | int | float:
    try:
        return text if text == "auto" else int(text) if text.isdigit() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor auto") from None


def _seed(text: str) -> int:
    if not text.isdigit():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 0")
    return int(text)


def _help(examples: list[str]) -> dict[str, Any]:
    return {
        "epilog": "\n  ".join(["examples:", *examples]),
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }


def build() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="pyfastball",
        description="Random 0/1 tables with fixed row and column sums, and tests against them.",
        **_help([line for lines in _EXAMPLES.values() for line in lines]),
    )
    parser.add_argument("--version", action="version", version=f"pyfastball {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, **_help(_EXAMPLES[name]))
        sub.add_argument("file", help="the table; - is standard input")
        sub.add_argument(
            "-o", "--output", default="-", metavar="FILE", help="write the result here"
        )
        _reading(sub)
        return sub

    shuffle = command("shuffle", "write one random table with the same sums")
    _sampling(shuffle)
    shuffle.add_argument("--write-edges", action="store_true", help="write a list of edges")

    fdsm = command("fdsm", "write the significant ties between rows")
    _sampling(fdsm)
    fdsm.add_argument("--alpha", type=float, default=0.05, help="significance level (0.05)")
    fdsm.add_argument("--signed", action="store_true", help="also find negative ties")
    fdsm.add_argument("--mtc", choices=CORRECTIONS, default="none", help="correction (none)")
    fdsm.add_argument(
        "--missing-as-zero", action="store_true", help="test pairs that share nothing"
    )
    fdsm.add_argument("--trials", type=float, metavar="N", help="random tables (R's default)")
    fdsm.add_argument("--workers", type=int, metavar="N", help="threads (every core)")
    shape = fdsm.add_mutually_exclusive_group()
    shape.add_argument("--all-pairs", action="store_true", help="list every tested pair")
    shape.add_argument("--matrix", action="store_true", help="write the square backbone")

    mixing = command("mixing", "say how many trades the table needs; -o writes the curve")
    mixing.add_argument("--max-trades", type=float, metavar="N", help="where to give up")
    mixing.add_argument("--plot", metavar="FILE", help="draw the curve as png, pdf or svg")

    for sub in (fdsm, mixing):
        sub.add_argument("--progress", action=argparse.BooleanOptionalAction, help="show a bar")

    check = command("cross-check", "compare with R's backbone::fastball(); exit 1 if they differ")
    check.add_argument("--trades", type=_trades, metavar="N", help="trades (five a row)")
    check.add_argument("--r-seed", type=int, default=1, metavar="N", help="R's set.seed (1)")
    return parser


def _sampling(sub: argparse.ArgumentParser) -> None:
    sub.add_argument("--trades", type=_trades, metavar="N", help="a number or auto (R's default)")
    seeds = sub.add_mutually_exclusive_group()
    seeds.add_argument("--seed", type=_seed, metavar="N", help="seed the native stream, not R's")
    seeds.add_argument("--r-seed", type=int, metavar="N", help="R's set.seed: gives R's result")
    sub.add_argument(
        "--escape-formulas",
        action="store_true",
        help="in CSV, put ' before a label that a spreadsheet would run as a formula",
    )


def _reading(sub: argparse.ArgumentParser) -> None:
    add, either = sub.add_argument_group("reading").add_argument, argparse.BooleanOptionalAction
    add("--edges", action="store_true", help="the file is a two-column edge list")
    add("--header", action=either, help="whether the first line holds labels")
    add("--index", action=either, help="whether the first column holds labels")
    add("--sep", type=lambda s: "\t" if s in ("tab", r"\t") else s, help="one character, or tab")
    add("--encoding", help="such as cp1250")
    add("--skip", type=int, default=0, metavar="N", help="lines above the table")
    add("--name", help="the sheet, or the object in an .RData file")
    add("--blank-as-absent", action="store_true", help="read blank and NA cells as 0")
    add("--counts-as-present", action="store_true", help="read positive numbers as 1")
