"""Decides from the head of a file where its table lies. If two layouts fit, it asks."""

from collections import Counter
from collections.abc import Sequence

from .edge_layout import edge_layout
from .grid import Grid, aligned, ask, below_titles, check_widths, column_named, kept_columns
from .options import Options, ReadError, check_size
from .source import Layout, Line, Quoted, Source
from .values import Cell, meaning, number

_NAME_OR_CELL = {"t", "f", "no", "na", "nan", "null"}


def decide(source: Source, options: Options) -> Layout:
    grid = below_titles(source.head, trim=bool(source.sep))
    if options.edges:
        return edge_layout(grid, source, options)
    check_size(source.height - len(source.head) + len(grid.lines) - 1, grid.width - 1)
    check_widths(grid.lines[len(grid.lines[0].fields) == grid.full_width - 1 :], grid.full_width)
    grid, first = aligned(grid, options)
    header = options.header
    if header is None:
        header = isinstance(options.index, str) or _has_header(grid, first, options)
    if options.header is None and header:
        _check_header_is_no_title(grid)
    if not header:
        _check_no_row_was_lost(grid, options)
    rows = grid.lines[header:]
    if not rows and source.sep:
        raise ReadError(
            "there are no rows below the header. If the separator is unusual, pass sep=."
        )

    names = first if header else None
    kept = kept_columns(grid, names, options)
    labels, cells = _label_column(kept, names, rows, options)
    if not labels and len(grid.lines[0].fields) < grid.full_width:
        check_widths(grid.lines, grid.full_width)
    if not cells:
        raise ReadError("there are labels but no cells. If the separator is unusual, pass sep=.")
    margins = grid.margins
    if options.takes_blanks and not header:  # Then an empty column is one in which all is absent.
        cells = sorted([*cells, *(at for at in margins if not labels or at > labels[0])])
        margins = [at for at in margins if at not in cells]
    blank_rows = options.takes_blanks and not labels
    skip = rows[0].number - 1 if rows else 1
    if blank_rows:
        above = [*grid.titles, *grid.lines[:header]]
        skip = above[-1].number if above else source.head[0].number - 1
    return Layout(source.sep, skip, grid.full_width, names, labels, cells, margins, blank_rows)


def _check_header_is_no_title(grid: Grid) -> None:
    """Its words may fill the columns by chance, and then a quoted header lies below it."""
    if len(grid.lines) > 2 and _stands_out(grid.lines[1].fields[1:], grid.lines[2].fields[1:]):
        top = grid.lines[0]
        if any(meaning(field) == Cell.COUNT for field in grid.lines[1].fields[1:]):
            raise ask(
                f"line {top.number}", top.fields, "a title", f"If so, pass skip={top.number}."
            )


def _check_no_row_was_lost(grid: Grid, options: Options) -> None:
    """With no header below it, a supposed title may be a damaged header or a row of blanks."""
    check_widths(grid.lines, grid.full_width)
    for line in grid.titles[-1:]:
        if sum(map(bool, line.fields)) > 1 and not line.fields[0].startswith(("#", "%")):
            check_widths([line], grid.width)
        if options.takes_blanks and len(line.fields) >= grid.width:
            raise ReadError(
                f"line {line.number} may be a title or a row of blanks. If it is a title, pass "
                f"skip={line.number}; if it is a row, put a 0 in it."
            )


def are_labels(fields: Sequence[str], options: Options) -> bool | None:
    """Whether a first row or column names things, or None if it could be either."""
    cells, distinct = Counter(map(meaning, fields)), list(dict.fromkeys(fields))
    binary = cells[Cell.ZERO] + cells[Cell.ONE]
    names = [field for field in distinct if field.lower() in _NAME_OR_CELL]
    if cells[Cell.TEXT]:
        letters = sum(meaning(name) != Cell.BLANK for name in names)
        return True if 2 * (binary - letters) < len(fields) else None
    if len(names) == len(fields) > 1:
        return None
    if any(len(field) > 1 and field[0] == "0" and field.isdigit() for field in distinct):
        return True
    numbers = cells[Cell.COUNT] + cells[Cell.NEGATIVE]
    if numbers == 0:
        return False
    if binary and len(distinct) < len(fields):
        # Labels may repeat, but then they lack a 0 or count up from it.
        values = [number(field) for field in distinct]
        whole = all(field.isdigit() for field in distinct)
        counted = values == list(range(len(values)))
        return None if whole and (0 not in values or counted) else False
    return True if numbers > max(binary, 1) and not options.counts_as_present else None


def _stands_out(fields: Sequence[str], others: Sequence[str]) -> bool:
    """Whether the file writes these as text, and the cells beside them as numbers."""
    if not fields or not others or any(isinstance(field, Quoted) for field in others if field):
        return False
    filled = any(meaning(field) != Cell.BLANK for field in fields)
    return filled and all(isinstance(field, Quoted) for field in fields)


def _has_header(grid: Grid, line: list[str], options: Options) -> bool:
    first, left = [line[at] for at in grid.columns], grid.columns[0]
    below = [line.fields for line in grid.lines[1:]]
    column = [fields[left] for fields in below]
    labelled = are_labels(column, options) is not False if options.index is None else options.index
    names = first[1:] if labelled or not first[0] else first
    cells = [field for fields in below[:8] for field in fields[left + 1 :] if field]
    verdict = are_labels(names, options)
    if _stands_out(first, cells or column):
        return True
    if not first[0]:
        distinct = len(set(first)) == len(first)
        if (verdict is not False and (labelled or verdict)) or (
            distinct and (labelled or first[1:] == column == ["0", "1"])
        ):
            return True
    elif len(first) > 1 and first == list(map(str, range(len(first)))):  # pandas' default names.
        verdict = True if len(first) > 2 and not options.counts_as_present else None
    elif (not labelled and meaning(first[0]) == Cell.TEXT and are_labels(first[1:], options)) or (
        verdict is False and _words_among_digits(names, cells)
    ):
        verdict = True
    if verdict is None:
        raise ask(f"line {grid.lines[0].number}", first, "column labels or cells", "header")
    return verdict


def _words_among_digits(fields: Sequence[str], cells: Sequence[str]) -> bool:
    """As yes and no are when they name the columns of a table of 0s and 1s."""
    words = all(field.isalpha() and meaning(field) != Cell.BLANK for field in fields)
    return (
        words
        and len(set(fields)) == len(fields) > 1
        and bool(cells)
        and all(c[0].isdigit() for c in cells)
    )


def _label_column(
    kept: list[int], names: list[str] | None, rows: list[Line], options: Options
) -> tuple[list[int], list[int]]:
    """The column of labels if there is one, and those of cells."""

    def column(at: int) -> list[str]:
        return [line.fields[at] for line in rows]

    if not kept:
        return [], []
    first, unnamed = column(kept[0]), names is not None and not names[kept[0]]
    numbered = unnamed and len(set(first)) == len(first) and all(map(str.isdigit, first))
    if isinstance(options.index, str):
        at = column_named(options.index, names, "index")
        return [at], [other for other in kept[numbered:] if other != at]
    if options.index is not None:
        return kept[: options.index], kept[options.index :]
    if names and numbered and len(kept) > 2:  # R and pandas number the rows of any frame.
        second, name = column(kept[1]), names[kept[1]]
        if verdict := are_labels(second, options):
            return kept[1:2], kept[2:]
        if verdict is None:
            cure = f"Pass index={name!r} if it labels the rows, or index=True if the first does."
            raise ask(f"column {name!r}", second, "row labels or cells", cure)
    verdict, cells = unnamed or are_labels(first, options), column(kept[-1]) if kept[1:] else []
    if _stands_out(first, cells) and (verdict is None or len(set(first)) == len(first)):
        verdict = True
    if verdict is False and {field.lower() for field in first} == {"yes", "no"}:
        verdict = None if _words_among_digits(first, cells) else False
    if verdict is None:
        raise ask("the first column", first, "row labels or cells", "index", len(kept) <= 4)
    return kept[:verdict], kept[verdict:]
