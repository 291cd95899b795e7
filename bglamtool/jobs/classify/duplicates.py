"""The job `classify duplicates`: the files that show one picture."""

from bglamtool.classification.duplicates import Thumbnail, copies_among, thumbnail_of
from bglamtool.classification.ranges import Ranges
from bglamtool.core.arrays import Array
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.classify.collection import Collection, counted, listing
from bglamtool.jobs.classify.footing import Footing, first_profile


def duplicates(batch: Batch, *folders: str, recursive: bool = True) -> None:
    collection = Collection(folders, recursive)
    footing = Footing(profile=first_profile(batch.reading, collection.paths))
    groups = copies_among(list(collection.described(batch, _thumbnail, footing)))
    for number, group in enumerate(groups):
        paths = [str(collection.items[index].path) for index in group]
        text = listing(f"Group {number}: {len(paths)} copies", paths)
        batch.result({"group": number, "images": paths}, text)
    if not groups:
        batch.remark(f"No near-duplicates in {counted(len(collection.items), 'image')}")


def _thumbnail(image: Array, ranges: Ranges) -> Thumbnail:
    """A copy may be brightened, so each image keeps its own range."""
    return thumbnail_of(image)
