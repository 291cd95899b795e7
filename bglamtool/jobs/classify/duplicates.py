"""The job `classify duplicates`: the files that show one picture."""

from bglamtool.classification.duplicates import copies_among, thumbnail_of
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.classify.collection import Collection, counted, listing


def duplicates(batch: Batch, *folders: str, recursive: bool = True) -> None:
    collection = Collection(folders, recursive)
    groups = copies_among(list(collection.described(batch, thumbnail_of)))
    for number, group in enumerate(groups):
        paths = [str(collection.items[index].path) for index in group]
        text = listing(f"Group {number}: {len(paths)} copies", paths)
        batch.result({"group": number, "images": paths}, text)
    if not groups:
        batch.remark(f"No near-duplicates in {counted(len(collection.items), 'image')}")
