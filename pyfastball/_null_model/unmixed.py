"""The warnings that a search did not see its chains mix."""

import numpy as np

from .._advice import Advice
from .._array_types import Integers
from .._containers import Adapter
from .._containers.cells import shown
from .._mixing.plans import Plan, described
from .._mixing.search import PartResult
from .._warnings import MixingWarning, warn

#: Rows, and columns, that a warning names. More would bury its cure.
_MOST_NAMED = 6


def warn_of_no_plateau(tried: Plan, cure: str) -> None:
    fault = (
        f"the overlap with the start had no plateau within {described(tried)}, so such samples may "
        "still resemble the matrix."
    )
    warn(Advice(fault, cure), MixingWarning)


def warn_of_unmixed_parts(parts: list[PartResult], plan: Plan, adapter: Adapter) -> None:
    """Under constraints, it names the rows and columns."""
    if not (unmixed := [part for part in parts if not part.converged]):
        return
    cure = "See whether ten times as many trades change your result."
    if plan._constraints is None:
        return warn_of_no_plateau(plan, cure)
    names = []
    for axis, (side, labels) in enumerate([("row", adapter.rows), ("column", adapter.columns)]):
        lines = np.unique(np.concatenate([_unmixed_lines(part, axis) for part in unmixed]))
        first = lines[:_MOST_NAMED] if labels is None else labels[lines[:_MOST_NAMED]]
        more = f" and {len(lines) - len(first):,} more" * (len(lines) > len(first))
        if len(lines):
            names.append(f"{side}{'s' * (len(lines) > 1)} {', '.join(map(shown, first))}{more}")
    fault = (
        f"part of the matrix had not mixed within {described(plan)}: {'; '.join(names)}. Samples "
        "may still resemble the matrix there, which biases any p-value that rests on that part."
    )
    warn(Advice(fault, f"{cure} Or hold those cells too, with {{fixed}}."), MixingWarning)


def _unmixed_lines(part: PartResult, axis: int) -> Integers:
    """In the user's matrix. If no line stood out, the doubt is of them all."""
    assert part.space.blocks is not None
    lines, found = part.space.blocks.lines[axis], part.unmixed_lines
    if not len(found):
        return lines
    found = found - axis * part.space.matrix.shape[0]
    return lines[found[(found >= 0) & (found < len(lines))]]
