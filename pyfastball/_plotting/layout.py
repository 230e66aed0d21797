"""Where the nodes of a network go. Each connected part is laid out alone, and the parts packed.

Until the end, lengths are in units of about one tie.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._array_types import Floats

#: Past this many nodes in a part, only methods that need no table of all pairs are used.
MOST_REFINED = 2500
_PIVOTS = 100  # The nodes whose distances give a first layout.
_PAIRS_VISITED, _FEWEST_STEPS, _MOST_STEPS = 6e7, 15, 300  # In refining: a second or so.
_SETTLED = 1e-3  # A step that moves no node further ends the refining.

_RADIUS = 0.6  # Of a pair. A part's area is in proportion to its other nodes.
_GAP = 1.6  # Between parts, so that untied nodes stand further apart than tied ones.
_FEW_NODES = 60  # With more, negative ties place no node, and the gap shrinks to save room.
_SMALL_GAP = 0.8
_NEGATIVE = 1.8  # The length of a negative tie, in that of the longest positive one.
_MOST_UPRIGHT = 5  # So small a part is nearly a line. Its labels would meet if it lay flat.
_FIRST_RING = 24  # The first ring of lone nodes has room for at least so many.

_OUTSIDE = 1.2  # In the picture's radius: where the rows that are not drawn begin.
_OUTSIDE_GAP = 0.05  # Between those rows, in the same unit.

_SPACING = 0.9  # Between a part's nodes, which leaves room for a large dot or a short label.
_MOST_SPACED = 400  # Nodes in a part. In a larger one they are too small to be told apart.
_CLEARANCE = 0.3  # Between a node and the ties of others.
_MOST_CLEARED = 6000  # Nodes times ties. A fuller part has no room to clear.
_PUSHES = 200


def positions(ties: sparse.csr_array, raw: bool) -> Floats:
    """Places the nodes within the unit circle. Those that no tie places stand round the outside.

    Among many nodes, negative ties place none: they would only blur the groups.
    """
    few = ties.shape[0] <= _FEW_NODES
    shapes: dict[bytes, Floats] = {}  # Small parts come in few shapes.
    xy, lone, laid = np.zeros((ties.shape[0], 2)), np.ones(ties.shape[0], bool), []
    for nodes, graph in parts(ties, signed=few):
        shape = b"".join(each.tobytes() for each in (graph.indptr, graph.indices, graph.data))
        if shape not in shapes:
            shapes[shape] = _alone(graph, raw)
        xy[nodes], lone[nodes] = shapes[shape], False
        laid.append(nodes)
    gap = _GAP if few else _SMALL_GAP
    if few and laid:  # A ring would leave the parts little of the picture.
        laid, lone = [*laid, *np.flatnonzero(lone)[:, None]], np.zeros_like(lone)
    radii = np.array([_reach(xy[nodes]) for nodes in laid])
    for nodes, centre in zip(laid, _packed(radii + gap / 2, in_square=few), strict=True):
        xy[nodes] += centre
    inner = _reach(xy[~lone])
    xy[~lone] = _centred(xy[~lone])
    xy[lone] = _rings(int(lone.sum()), _reach(xy[~lone]) + max(gap, inner / 10), gap)
    return xy / (_reach(xy) or 1)


def place_outside(count: int) -> Floats:
    """Places nodes in rings round the unit circle, clear of every node that `positions` places."""
    return _rings(count, _OUTSIDE, _OUTSIDE_GAP)


def parts(ties: sparse.csr_array, signed: bool = False) -> Iterator[tuple[NDArray[Any], Any]]:
    """The nodes that positive ties connect, or any ties if ``signed``, the largest part first."""
    from scipy.sparse.csgraph import connected_components

    half = sparse.triu(ties, 1, "coo")
    kept = half.data != 0 if signed else half.data > 0
    ends = half.row[kept].astype(np.int32), half.col[kept].astype(np.int32)
    graph = sparse.csr_matrix((half.data[kept].astype(float), ends), ties.shape)
    graph = graph + graph.T
    part = connected_components(graph, directed=False)[1]
    order = np.lexsort((part, -np.bincount(part)[part]))
    graph = graph[order][:, order]
    starts = np.flatnonzero(np.diff(part[order], prepend=-1, append=-1))
    for start, stop in pairwise(starts):
        if stop - start > 1:
            yield order[start:stop], graph[start:stop, start:stop]


def _reach(xy: Floats) -> float:
    return float(np.linalg.norm(xy, axis=1).max(initial=0))


def _centred(xy: Floats) -> Floats:
    return xy - (xy.max(axis=0) + xy.min(axis=0)) / 2 if len(xy) else xy


def _alone(ties: Any, raw: bool) -> Floats:
    """Lays out one connected part round the origin. A heavier tie is shorter, and a negative tie is
    long."""
    from scipy.sparse.csgraph import shortest_path

    count, weights = ties.shape[0], ties.multiply(ties > 0)
    lengths = weights.power(-0.5) * np.sqrt(weights.max())
    if count > MOST_REFINED:
        pivots = np.linspace(0, count - 1, _PIVOTS).astype(int)
        distances = shortest_path(lengths, indices=pivots)
        xy = _roughly_refined(_scaled(distances), lengths.tocoo(), pivots, distances)
    else:
        lengths = _stretched(lengths)
        distances = shortest_path(lengths + (ties < 0) * (_NEGATIVE * (lengths.max() or 1)))
        xy = _refined(_scaled(distances[:: max(count // _PIVOTS, 1)]), distances)
    xy = _centred(xy)
    xy *= _RADIUS * np.sqrt(count - 1) / _reach(xy)
    if not raw and count <= _MOST_SPACED:
        xy = _centred(_spread(xy, sparse.triu(ties, 1, "coo")))
    if (apart := (ties < 0).nonzero())[0].size:
        found = np.linalg.norm(xy[apart[0]] - xy[apart[1]], axis=1).mean()
        xy *= max(1, _NEGATIVE * 2 * _RADIUS / found)
    return np.fliplr(xy) if count <= _MOST_UPRIGHT else xy


def _stretched(graph: Any) -> Any:
    """A tie is longer the fewer neighbours its ends share, so that groups draw apart."""
    near = graph.toarray().astype(bool) | np.eye(graph.shape[0], dtype=bool)
    units = (near / np.sqrt(near.sum(axis=1, keepdims=True))).astype(np.float32)
    return sparse.csr_matrix(graph.multiply(0.5 + 3 * (1 - units @ units.T) ** 2))


def _scaled(distances: Floats) -> Floats:
    """Classical scaling, from the distances to some of the nodes (Brandes and Pich 2007)."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, sizes, directions = np.linalg.svd(centred, full_matrices=False)
    xy = directions[:2].T * np.sqrt(sizes[:2])
    # Nodes with the same neighbours must not start on one spot.
    jittered: Floats = xy + np.random.default_rng(0).normal(0, xy.std() / 20, xy.shape)
    return jittered


def _steps(pairs: int) -> int:
    return int(np.clip(_PAIRS_VISITED / pairs, _FEWEST_STEPS, _MOST_STEPS))


def _refined(xy: Floats, distances: Floats) -> Floats:
    """Stress majorization (Gansner, Koren and North 2005)."""
    from scipy.spatial.distance import cdist

    pull = 1 / (distances + np.diag(np.full(len(xy), np.inf)))
    solve = np.linalg.inv(np.diag((pull**2).sum(axis=1)) - pull**2 + 1 / len(xy))
    for _ in range(_steps(pull.size)):
        push = pull / np.maximum(cdist(xy, xy), 1e-9)
        before, xy = xy, solve @ (push.sum(axis=1, keepdims=True) * xy - push @ xy)
        if abs(xy - before).max() < _SETTLED:
            break
    return xy


def _roughly_refined(xy: Floats, ties: Any, pivots: NDArray[Any], distances: Floats) -> Floats:
    """The same for the ties alone, and the pivots, each of which stands for the nodes nearest to
    it (Ortmann, Klimenta and Brandes 2016). Points are complex numbers here."""
    count = len(xy)
    nodes = np.r_[ties.row, np.tile(np.arange(count), len(pivots))]
    others = np.r_[ties.col, pivots.repeat(count)]
    lengths = np.r_[ties.data, distances.ravel()]
    stands_for = np.bincount(distances.argmin(axis=0), minlength=len(pivots)).repeat(count)
    weights = np.r_[np.ones(ties.nnz), stands_for] / np.where(lengths > 0, lengths, np.inf) ** 2
    means = sparse.csr_array(
        (weights / np.bincount(nodes, weights)[nodes], (nodes, np.arange(len(nodes))))
    )
    points = xy @ np.array([1, 1j])
    for _ in range(_steps(len(nodes))):
        away = points[nodes] - points[others]
        points = means @ (points[others] + away * (lengths / np.maximum(abs(away), 1e-9)))
    return np.column_stack([points.real, points.imag])


def _packed(radii: Floats, in_square: bool) -> Floats:
    """Centres for discs. From the largest down, each takes the free spot nearest to the middle.

    In a square, small discs fill the corners first, which leaves the largest most of the picture.
    """
    from scipy.spatial import KDTree

    if len(radii) < 2:
        return np.zeros((len(radii), 2))
    # Spots as a sunflower's seeds lie: evenly, and ever further out. There is room to spare.
    reach = 2 * radii.max() + 1.5 * np.linalg.norm(radii)
    seeds = np.arange(int((64 if in_square else 4) * (reach / radii.min()) ** 2))
    spots = _polar(reach * np.sqrt(seeds / len(seeds)), seeds * np.pi * (3 - np.sqrt(5)))
    if in_square:
        spots = spots[np.argsort(abs(spots).max(axis=1), kind="stable")]
    tree, room, centres = KDTree(spots), np.full(len(spots), np.inf), np.zeros((len(radii), 2))
    for at in np.argsort(-radii.round(6), kind="stable"):
        radius = radii[at]
        centres[at] = centre = spots[np.argmax(room >= radius)]
        near = tree.query_ball_point(centre, 2 * radius)  # No later disc is larger.
        room[near] = np.minimum(room[near], np.linalg.norm(spots[near] - centre, axis=1) - radius)
    return centres


def _rings(count: int, radius: float, gap: float) -> Floats:
    """Places so many nodes on as few rings as have room for them."""
    radii = [max(radius, min(count, _FIRST_RING) * gap / (2 * np.pi))]
    while 2 * np.pi * sum(radii) < (count - 0.5) * gap:
        radii.append(radii[-1] + gap)
    sizes = np.diff(np.round(np.cumsum([0, *radii]) / sum(radii) * count)).astype(int)
    turns = [(np.arange(size) + 0.5) / max(size, 1) for size in sizes]
    return _polar(np.repeat(radii, sizes), 2 * np.pi * np.concatenate(turns))


def _polar(radii: Floats, angles: Floats) -> Floats:
    return np.column_stack([radii * np.sin(angles), radii * np.cos(angles)])


def _spread(xy: Floats, ties: Any) -> Floats:
    """Pushes the nodes apart, and off the ties of others if there is room."""
    from scipy.spatial import KDTree

    # A node that lies exactly on a tie has no side to leave by.
    xy = xy + np.random.default_rng(0).normal(0, _CLEARANCE / 100, xy.shape)
    for left in np.linspace(1, 0, _PUSHES):
        step = np.zeros_like(xy)
        if len(xy) * ties.nnz <= _MOST_CLEARED:
            step += left * _push_off_ties(xy, ties.row, ties.col).clip(-_CLEARANCE, _CLEARANCE) / 4
        first, second = KDTree(xy).query_pairs(_SPACING, output_type="ndarray").T
        away = xy[first] - xy[second]
        distance = np.maximum(np.linalg.norm(away, axis=1, keepdims=True), 1e-12)
        np.add.at(step, first, push := away * (_SPACING - distance) / distance / 4)
        np.subtract.at(step, second, push)
        if not step.any():
            break
        xy = xy + step
    return xy


def _push_off_ties(xy: Floats, first: NDArray[Any], second: NDArray[Any]) -> Floats:
    """How far each node should move, so that no node lies on the tie of two others."""
    nodes = np.arange(len(xy))[:, None]
    along, offset = xy[second] - xy[first], xy[:, None] - xy[first]
    share = ((offset * along).sum(axis=2) / np.maximum((along**2).sum(axis=1), 1e-12)).clip(0, 1)
    away = offset - share[..., None] * along
    distance = np.maximum(np.linalg.norm(away, axis=2), 1e-12)
    foreign = (nodes != first) & (nodes != second)
    push = away * (foreign * (_CLEARANCE - distance).clip(0) / distance)[..., None]
    step: Floats = push.sum(axis=1)
    np.subtract.at(step, first, (push * (1 - share)[..., None]).sum(axis=0))
    np.subtract.at(step, second, (push * share[..., None]).sum(axis=0))
    return step
