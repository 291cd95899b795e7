"""`bglamtool classify similar`: the images whose texture is most like a given one's."""

import os

import click

from bglamtool.cli.common import Printer, blaming, json_option, quiet_option, threads_option
from bglamtool.cli.progress import progress_bar


@click.command()
@click.argument("query")
@click.argument("folders", metavar="FOLDER...", nargs=-1, required=True)
@click.option("--top", default=10, show_default=True, metavar="N", help="How many to list.")
@click.option("--rotation-invariant", is_flag=True, help="Ignore how a texture is turned.")
@threads_option
@json_option
@quiet_option
def similar(
    query: str,
    folders: tuple[str, ...],
    top: int,
    rotation_invariant: bool,
    threads: int | None,
    as_json: bool,
    quiet: bool,
) -> int:
    """List the images most like QUERY, nearest first.

    Folders are searched with their subfolders. The file QUERY itself is left out.

    \b
    Example:
      bglamtool classify similar bark.png library --top 5
    """
    from bglamtool.classification.features import checked_texture
    from bglamtool.classification.retrieval import find_similar
    from bglamtool.cli.collection import Collection
    from bglamtool.io.images import read_image

    image = read_image(query)
    with blaming(query):
        checked_texture(image)
    collection = Collection(folders, without=os.path.realpath(query))
    with progress_bar(quiet) as progress:
        matches = find_similar(
            image,
            collection.images(progress),
            top=top,
            rotation_invariant=rotation_invariant,
            threads=threads,
        )
    for rank, match in enumerate(matches, 1):
        path, distance = collection.items[match.index].path, round(match.distance, 4)
        Printer(as_json, quiet).result(
            {"query": query, "image": str(path), "rank": rank, "distance": distance},
            f"{distance:.4f}  {click.format_filename(path)}",
        )
    return collection.reader.status
