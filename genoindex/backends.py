"""Where work runs: in this process, or with a client on a cluster. Only then is Dask imported."""

from __future__ import annotations

from typing import TYPE_CHECKING

from genoindex.query.search import Searcher, search

if TYPE_CHECKING:
    from distributed import Client

    from genoindex.analysis.repeats import Mapper
    from genoindex.storage.changes import SegmentMaker


def searcher_for(client: Client | None) -> Searcher:
    if client is None:
        return search
    from genoindex.cluster.search import cluster_searcher

    return cluster_searcher(client)


def segment_maker_for(client: Client | None) -> SegmentMaker:
    from genoindex.storage.changes import make_one_segment

    if client is None:
        return make_one_segment
    from genoindex.cluster.build import cluster_maker

    return cluster_maker(client)


def repeat_mapper_for(client: Client | None) -> Mapper | None:
    if client is None:
        return None
    from genoindex.cluster.repeats import cluster_mapper

    return cluster_mapper(client)
