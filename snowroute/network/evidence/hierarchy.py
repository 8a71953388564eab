"""Which values of a column mark the larger roads, by the through traffic that they would carry."""

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from snowroute.common.arrays import Floats
from snowroute.network.evidence.survey import Survey
from snowroute.network.topology.pieces import Pieces

_ORIGINS = 24
_FEWEST_PIECES = 20
_CLEARLY_BUSIER = 0.15  # in mean rank, from 0 to 1


class ThroughTraffic:
    """Ranks the pieces by how many shortest paths use them, whatever their columns say."""

    def __init__(self, survey: Survey, pieces: Pieces) -> None:
        self._survey, self._pieces = survey, pieces

    def larger_values(self, column: str) -> list[str]:
        """The values whose roads are clearly busier than the commonest's, the busiest first."""
        values = self._survey.features.text(column)[self._pieces.roads["feature"]]
        ranks = pd.Series(self._ranks).groupby(values).agg(["mean", "size"])
        usual = ranks["mean"][ranks["size"].idxmax()]
        larger = ranks[
            (ranks["size"] >= _FEWEST_PIECES) & (ranks["mean"] > usual + _CLEARLY_BUSIER)
        ]
        return [value for value in larger.sort_values("mean", ascending=False).index if value]

    @cached_property
    def _ranks(self) -> Floats:
        roads, count = self._pieces.roads, len(self._pieces.nodes)
        u, v = roads["u"].to_numpy(), roads["v"].to_numpy()
        ends = pd.DataFrame({"a": np.minimum(u, v), "b": np.maximum(u, v)})
        shortest = roads["metres"].groupby([ends["a"], ends["b"]]).min().reset_index()
        graph = csr_array((shortest["metres"], (shortest["a"], shortest["b"])), (count, count))
        origins = np.random.default_rng(0).permutation(count)[:_ORIGINS]
        paths = np.zeros(len(roads))
        for metres, before in zip(*dijkstra(graph, False, origins, True), strict=True):
            beyond, parents = [1] * count, before.tolist()
            for node in np.argsort(-metres).tolist():
                if parents[node] >= 0:
                    beyond[parents[node]] += beyond[node]
            served = np.array(beyond)
            # The root keeps the few roads beside an origin from counting for all.
            paths += np.sqrt(served[v] * (before[v] == u) + served[u] * (before[u] == v))
        return pd.Series(paths).rank(pct=True).to_numpy()
