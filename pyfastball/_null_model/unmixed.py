"""The refusal of a matrix in which a search did not see the chains mix."""

from .._advice import Advice
from .._array_types import Integers
from .._containers import Adapter
from .._containers.cells import listed
from .._mixing.plans import Plan, described

#: Rows, and columns, that the error names. More would bury its advice.
_MOST_NAMED = 6
#: The advice is for this many times the trades that were tried.
_LONGER = 10


def unmixed_error(tried: Plan, lines: tuple[Integers, ...], adapter: Adapter) -> ValueError:
    """``lines`` are the rows and the columns that stood out."""
    names = []
    for axis, at in enumerate(lines):
        side, labels = (("row", adapter.rows), ("column", adapter.columns))[axis]
        named = listed(at.tolist() if labels is None else labels[at], _MOST_NAMED)
        names += [f"{side}{'s' * (len(at) > 1)} {named}"] * (len(at) > 0)
    fault = (
        f"{'part of ' * bool(names)}the matrix had not mixed within {described(tried)}"
        f"{': ' * bool(names)}{'; '.join(names)}. Samples would still resemble the matrix, which "
        "biases p-values."
    )
    own = Plan(_LONGER * tried.trades, tried.side, weighted=tried.weighted)
    cure = (
        "To go on with trades of your own, pass {trades}, and check that your result stays the "
        "same with ten times as many."
    )
    if tried._constraints is not None and names:
        cure += " Or hold that part's cells too, with {fixed}."
    return ValueError(Advice(fault, cure, trades=own if own.weighted else own.trades))
