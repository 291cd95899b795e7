"""The job `classify similar`: the images whose texture is most like a given one's."""

import os
from functools import partial

from bglamtool.classification.features import features_of
from bglamtool.classification.retrieval import describe_query, nearest
from bglamtool.core.errors import blaming
from bglamtool.io.images import read_image
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.classify.collection import Collection


def similar(
    batch: Batch,
    query: str,
    *folders: str,
    top: int = 10,
    rotation_invariant: bool = False,
    recursive: bool = True,
) -> None:
    image = read_image(query)
    with blaming(query):
        spec, wanted = describe_query(image, rotation_invariant)
    collection = Collection(folders, recursive, without=os.path.realpath(query))
    matches = nearest(wanted, collection.described(batch, partial(features_of, spec)), top)
    for rank, match in enumerate(matches, 1):
        path, distance = collection.items[match.index].path, round(match.distance, 4)
        batch.result(
            {"query": query, "image": str(path), "rank": rank, "distance": distance},
            f"{distance:.4f}  {path}",
        )
