"""The job `classify similar`: the images whose texture is most like a given one's."""

import os
from functools import partial
from pathlib import Path

from bglamtool.classification.features import features_of
from bglamtool.classification.retrieval import describe_query, nearest
from bglamtool.core.errors import blaming
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.classify.collection import Collection
from bglamtool.jobs.classify.footing import common_footing


def similar(
    batch: Batch,
    query: str,
    *folders: str,
    top: int = 10,
    rotation_invariant: bool = False,
    value_range: tuple[float, float] | None = None,
    recursive: bool = True,
) -> None:
    collection = Collection(folders, recursive, without=os.path.realpath(query))
    footing = common_footing(batch, [Path(query), *collection.paths], value_range, is_binding=False)
    placed = footing.read(batch.reading, query)
    with blaming(query):
        spec, wanted = describe_query(placed.pixels, rotation_invariant, placed.ranges)
    matches = nearest(wanted, collection.described(batch, partial(features_of, spec), footing), top)
    for rank, match in enumerate(matches, 1):
        path, distance = collection.items[match.index].path, round(match.distance, 4)
        batch.result(
            {"query": query, "image": str(path), "rank": rank, "distance": distance},
            f"{distance:.4f}  {path}",
        )
