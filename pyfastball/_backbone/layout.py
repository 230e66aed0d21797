"""Where a picture puts the nodes: in the plane, or along the side of a matrix."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

_MOST_REFINED = 2500  # Past this many nodes, only methods that need no table of all pairs are used.


def positions(ties: sparse.csr_array) -> NDArray[np.float64]:
    """Within the unit circle, by positive ties. Nodes that have none stand on a ring."""
    from scipy.sparse.csgraph import shortest_path

    upper = sparse.triu(ties, 1, "coo")
    positive = upper.data > 0
    lengths = np.sqrt(upper.data.max(initial=1) / upper.data[positive])
    ends = upper.row[positive].astype(np.int32), upper.col[positive].astype(np.int32)
    linked = np.isin(np.arange(ties.shape[0]), ends)
    turn = 2 * np.pi * (np.cumsum(~linked) - 0.5) / max((~linked).sum(), 1)
    xy = np.column_stack([np.sin(turn), np.cos(turn)])
    if count := int(linked.sum()):
        graph = sparse.csr_matrix((lengths, ends), ties.shape)[linked][:, linked]
        if count <= _MOST_REFINED:
            graph = _stretched(graph)
        pivots = np.linspace(0, count - 1, count if count <= _MOST_REFINED else 100).astype(int)
        distances = shortest_path(graph, directed=False, indices=pivots)
        apart = np.isinf(distances)
        distances[apart] = distances[~apart].max() * 0.75 + 1
        inner = _scaled(distances)
        inner = _refined(inner, distances) if count <= _MOST_REFINED else inner
        inner -= (inner.max(axis=0) + inner.min(axis=0)) / 2
        ring = 1 if linked.all() else 0.65 if count < 30 else 0.88
        xy[linked] = inner * ring / np.linalg.norm(inner, axis=1).max()
    return xy


def _stretched(graph: Any) -> Any:
    """A tie is longer the fewer neighbours its ends share, so that groups draw apart."""
    near = (graph + graph.T).toarray().astype(bool) | np.eye(graph.shape[0], dtype=bool)
    units = (near / np.sqrt(near.sum(axis=1, keepdims=True))).astype(np.float32)
    return sparse.csr_matrix(graph.multiply(0.5 + 3 * (1 - units @ units.T) ** 2))


def _scaled(distances: NDArray[Any]) -> NDArray[Any]:
    """Classical scaling, from the distances to some of the nodes (Brandes and Pich 2007)."""
    squares = distances[:: max(len(distances) // 100, 1)] ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, sizes, directions = np.linalg.svd(centred, full_matrices=False)
    xy = directions[:2].T * np.sqrt(sizes[:2])
    # Nodes with the same neighbours must not start on one spot.
    jittered: NDArray[Any] = xy + np.random.default_rng(0).normal(0, xy.std() / 20, xy.shape)
    return jittered


def _refined(xy: NDArray[Any], distances: NDArray[Any]) -> NDArray[Any]:
    """Stress majorization (Gansner, Koren and North 2005)."""
    from scipy.spatial.distance import cdist

    pull = 1 / (distances + np.diag(np.full(len(xy), np.inf)))
    solve = np.linalg.inv(np.diag((pull**2).sum(axis=1)) - pull**2 + 1 / len(xy))
    for _ in range(int(np.clip(6e7 / pull.size, 15, 300))):
        push = pull / np.maximum(cdist(xy, xy), 1e-9)
        xy = solve @ (push.sum(axis=1, keepdims=True) * xy - push @ xy)
    return xy


def block_order(ties: sparse.csr_array) -> NDArray[Any]:
    """Nodes with like ties come together."""
    from scipy.cluster import hierarchy
    from scipy.sparse.csgraph import reverse_cuthill_mckee
    from scipy.spatial.distance import squareform

    count = ties.shape[0]
    if not 2 < count <= _MOST_REFINED:
        return (
            np.asarray(reverse_cuthill_mckee(sparse.csr_matrix(ties > 0), True))
            if count > 2
            else np.arange(count)
        )
    rows = ties.toarray() + np.eye(count)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    distances = squareform(np.sqrt((2 - 2 * rows @ rows.T).clip(0)), checks=False)
    tree = hierarchy.linkage(distances, "ward", optimal_ordering=count <= 500)
    return np.asarray(hierarchy.leaves_list(tree))
