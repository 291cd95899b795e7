"""`bglamtool classify duplicates`: the files that show one picture."""

import click

from bglamtool.cli.common import Printer, json_option, quiet_option
from bglamtool.cli.progress import progress_bar


@click.command()
@click.argument("folders", metavar="FOLDER...", nargs=-1, required=True)
@json_option
@quiet_option
def duplicates(folders: tuple[str, ...], as_json: bool, quiet: bool) -> int:
    """List groups of near-duplicates.

    These are one picture, compressed, resized, brightened or slightly cropped. Different parts of
    one texture are not listed. Folders are searched with their subfolders. No file is changed.

    \b
    Example:
      bglamtool classify duplicates library
    """
    from bglamtool.classification.duplicates import find_duplicates
    from bglamtool.cli.collection import Collection, counted, listing

    collection = Collection(folders)
    with progress_bar(quiet) as progress:
        groups = find_duplicates(collection.images(progress))
    for number, group in enumerate(groups):
        paths = [str(collection.items[index].path) for index in group]
        text = listing(f"Group {number}: {len(paths)} copies", paths)
        Printer(as_json, quiet).result({"group": number, "images": paths}, text)
    if not (groups or as_json or quiet):
        click.echo(f"No near-duplicates in {counted(len(collection.items), 'image')}")
    return collection.reader.status
