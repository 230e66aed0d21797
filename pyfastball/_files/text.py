"""Delimited text: decodes it, and has pandas split it into a grid."""

import codecs
import io
import re
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._advice import Advice
from .._run.machine import thread_count
from .grid import Fields, Grid
from .options import MAX_COLUMNS, Options, ReadError, check_size
from .values import Quoted

#: Control characters that no text holds. As a separator, the first leaves each line whole.
NO_SEPARATOR, _NO_DELIMITER = "\x1f", "\x1e"
#: Bytes that one thread parses at a time. The parser's own arrays then still fit in the cache. It
#: needs fewer of them for a narrow file, and the first piece need only cover the titles.
_PIECE, _NARROW_PIECE, _FIRST_PIECE = 2**19, 2**21, 2**13


def decode(data: bytes, options: Options) -> bytes:
    """The text as UTF-8, with a line feed at the end of each line."""
    option = "{sheet_encoding}" if options.sample_sheet else "{encoding}"
    cure = Advice("", f"Pass {option} with its encoding. Excel writes cp1252 or utf-16.")
    try:
        text = data.decode(options.encoding or "utf-8-sig")
    except LookupError:
        raise ReadError(Advice.joined(f"{options.encoding!r} is no encoding.", cure)) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        fault = f"line {line} is not text in {options.encoding or 'UTF-8'}."
        raise ReadError(Advice.joined(fault, cure)) from None
    data = text.removeprefix("\ufeff").encode(errors="replace") if options.encoding else data
    if b"\0" in data or _NO_DELIMITER.encode() in data:
        fault = "this is not text in UTF-8, nor a workbook, Parquet, a sparse matrix or R data."
        raise ReadError(Advice.joined(fault, cure))
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.removeprefix(codecs.BOM_UTF8)
    return data if re.fullmatch(rb"[^\n]\n", data[-2:]) else data.rstrip(b"\x1a\n") + b"\n"


def split(data: bytes, sep: str, first: int = 1, width: int | None = None) -> Grid:
    """The lines that are not empty, numbered from ``first`` and cut to ``width`` fields.

    pandas wants lines of one length, and spends 20 microseconds on each column. So it is given the
    whole text as one column, in which a separator ends a record and a line end is a field.
    """
    end = sep if len(sep.encode()) == 1 else NO_SEPARATOR
    try:
        column = pd.read_csv(
            io.BytesIO(_prepare(b"\n" + data, sep, end)[1:]),
            sep=_NO_DELIMITER,
            lineterminator=end,
            header=None,
            dtype="category",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=sep != " ",
            low_memory=False,
        )[0].array
    except pd.errors.ParserError:
        line = split(data + b'"\n', sep, first, 1).line_numbers[-1]
        raise ReadError(f"a quotation mark on line {line} is not closed. Close it.") from None
    raw, places = column.categories.to_numpy(object), column.codes
    if sep == " ":  # A run of spaces and tabs is one separator.
        places = places[~np.isin(raw, ["", "\t"])[places]]
    texts = [_restore(f, sep, end) if "\r" in f or end in f else f.strip() for f in raw.tolist()]
    spellings = np.array([*texts, ""], object)

    is_end = places == column.categories.get_loc("\n")
    ends = np.flatnonzero(is_end)
    widths, numbers = np.diff(ends) - 1, np.arange(first, first + len(ends) - 1)
    if b'"' in data and (breaks := np.array([text.count("\n") for text in spellings])).any():
        numbers += breaks[places].cumsum()[ends[:-1]]
    filled = (widths > 1) | (spellings != "")[places[ends[:-1] + 1]]
    width = width or int(widths.max(initial=1))
    if filled.sum() * width > max(4 * len(places), 2**24):  # The blanks would fill the memory.
        raise ReadError("the lines differ greatly in length.", "Correct them, or pass {sep}.")

    for line in np.flatnonzero((widths > width) | ~filled):
        is_end[ends[line] + 1 + width * filled[line] : ends[line + 1]] = True
    rows = np.full((filled.sum(), width), len(raw), np.min_scalar_type(len(raw)))
    rows[np.arange(width) < widths[filled, None]] = places[~is_end]
    return Grid(Fields(rows, spellings), widths[filled], numbers[filled], sep)


def _prepare(data: bytes, sep: str, end: str) -> bytes:
    """Makes line ends into fields, and puts a carriage return after each quoted field."""
    mark = end.encode()
    data = data.replace(sep.encode(), mark) if sep != end else data
    data = data.replace(b"\t", b" \t ") if sep == " " else data
    data = data.replace(b"\n", mark + b"\n" + mark)
    return data.replace(b'"' + mark, b'"\r' + mark) if b'"' in data else data


def _restore(field: str, sep: str, end: str) -> str:
    """Undoes `_prepare`. Spaces round a field are kept only within quotation marks."""
    text = field.replace("\r", "").replace(f"{end}\n{end}", "\n").replace(end, sep)
    text = text.replace(" \t ", "\t") if sep == " " else text
    return Quoted(text) if field.endswith("\r") else text.strip()


def count_lines(data: bytes) -> int:
    """Counts the line feeds, five times as quickly as ``data.count`` does."""
    text = np.frombuffer(data, np.uint8)
    starts = range(0, len(text), _PIECE)
    return sum(int(np.count_nonzero(text[at : at + _PIECE] == ord("\n"))) for at in starts)


def _find_filled_lines(data: bytes) -> NDArray[np.intp]:
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    return np.flatnonzero(np.diff(ends, prepend=-1) > 1)


def split_in_pieces(data: bytes, sep: str, first: int, width: int, ends: set[int]) -> Grid:
    """Does `split` on several threads. For a narrow file, ``ends`` are the columns of labels."""
    cuts, size = [0], _NARROW_PIECE if ends else _PIECE
    while cuts[-1] < len(data):  # The first piece has any titles and the header.
        cuts.append(
            data.find(b"\n", cuts[-1] + (size if cuts[1:] else _FIRST_PIECE)) + 1 or len(data)
        )
    pieces = [data[start:end] for start, end in pairwise(cuts)]
    if len(longest := max(pieces, key=len, default=b"")) > size + MAX_COLUMNS:
        check_size(1, longest.count(sep.encode(), size))  # Those of its last line.
    firsts = np.cumsum([first, *map(count_lines, pieces)]).tolist()
    with ThreadPoolExecutor(thread_count(None)) as pool, suppress(ReadError):
        if ends and pieces[1:] and (rest := _split_columns(pieces[1:], sep, width, ends, pool.map)):
            grids = [split(pieces[0], sep, first, width), Grid.of(rest, firsts[1])]
            if len(grids[1]) < firsts[-1] - firsts[1]:
                grids[1].line_numbers[:] = firsts[1] + _find_filled_lines(data[cuts[1] :])
        else:
            grids = list(pool.map(lambda *at: split(at[0], sep, at[1], width), pieces, firsts))
        widths = np.concatenate([grid.widths for grid in grids], dtype=np.int32)
        numbers = np.concatenate([grid.line_numbers for grid in grids], dtype=np.int32)
        return Grid(
            Fields.join([grid.fields for grid in grids]),
            widths,
            numbers,
            sep,
            may_have_comments=b"#" in data or b"%" in data,
        )
    return split(data, sep, first, width)  # A cut may have been within quotation marks.


def _split_columns(
    pieces: list[bytes], sep: str, width: int, ends: set[int], each: Callable[..., Any]
) -> Fields | None:
    """pandas' usual way, which is five times as quick where many fields differ.

    It gives None if a line is irregular, or if it matters whether a field was quoted.
    """

    def parse(piece: bytes, text: Iterable[int] = ()) -> pd.DataFrame:
        frame = pd.read_csv(
            io.BytesIO(piece),
            sep=r"\s+" if sep == " " else sep,
            header=None,
            dtype=dict.fromkeys(text, object) or None,
            na_filter=False,
            skipinitialspace=sep != " " and b" " in piece and b'"' in piece,
            low_memory=False,
        )
        lines, last = count_lines(piece), frame.iloc[:, -1]
        lines = lines if lines == len(frame) else len(_find_filled_lines(piece))
        may_be_short = last.dtype.kind not in "biuf" and last.eq("").any()
        is_short = may_be_short and piece.count(sep.encode()) != lines * (width - 1)
        if frame.shape != (lines, width) or is_short or (may_be_short and b'"' in piece):
            raise ValueError("a line is irregular")
        return frame

    def collect(at: int) -> Fields:
        column = pd.concat([frame[at] for frame in frames], ignore_index=True)
        if column.dtype == int and column.min() >= 0 and column.max() < len(column):
            return Fields(column.to_numpy()[None], np.arange(column.max() + 1).astype(object))
        places, distinct = column.factorize()
        fields = distinct.tolist()
        if distinct.dtype.kind not in "biuf":
            tidy = list(map(str.strip, map(str, fields)))
            is_marked = re.search(r"\n([#%]|NA\n)", "\n".join(["", *tidy, ""]))
            if (is_marked or tidy != fields) and at in ends and any(b'"' in p for p in pieces):
                raise ValueError("quotation marks matter")
            fields = tidy
        return Fields(places[None], np.array(fields, object))

    with suppress(ValueError):
        if len(sep.encode()) > 1:
            return None
        frames = list(each(parse, pieces))
        # A label must keep its spelling, so it may be parsed only as text or as a plain integer.
        kinds = {at: {pd.api.types.infer_dtype(frame[at]) for frame in frames} for at in ends}
        changed = [at for at in ends if kinds[at] != {"string"}]
        integers = all(kinds[at] == {"integer"} for at in changed)
        if changed and not (integers and all(each(partial(_has_plain_integers, sep=sep), pieces))):
            frames = list(each(partial(parse, text=changed), pieces))
        turned = Fields.join(list(each(collect, range(width))))
        return Fields(turned.places.T, turned.spellings)
    return None


def _has_plain_integers(piece: bytes, sep: str) -> bool:
    """Whether no field starts with a sign or a leading zero, which an integer would lose."""
    text = np.frombuffer(b"\n" + piece, np.uint8)
    before, first, second = text[:-2], text[1:-1], text[2:]
    lost = (first == ord("0")) | (first == ord("+")) | (first == ord("-"))
    lost &= second - ord("0") < 10
    return not (lost & ((before <= ord('"')) | (before == ord(sep)))).any()
