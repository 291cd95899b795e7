"""`bglamtool classify segment`: the class of each pixel of one image."""

from pathlib import PurePath

import click

from bglamtool.cli.common import Printer, blaming, json_option, quiet_option, threads_option
from bglamtool.core.errors import InputError

_LOSSY = (".jpg", ".jpeg", ".webp")


@click.command()
@click.argument("model")
@click.argument("image")
@click.option("--output", "-o", metavar="OUT.png", required=True, help="The label image.")
@click.option("--overlay", metavar="FILE", help="Also draw the regions in colour, with a legend.")
@click.option(
    "--window",
    type=int,
    metavar="N",
    help="The side of the windows that are classified.  [default: half a training image's]",
)
@threads_option
@json_option
@quiet_option
def segment(
    model: str,
    image: str,
    output: str,
    overlay: str | None,
    window: int | None,
    threads: int | None,
    as_json: bool,
    quiet: bool,
) -> int:
    """Label the regions of IMAGE with a trained classifier.

    A pixel of the label image holds the index of its class, so that image looks black: --overlay
    makes one to look at.

    \b
    Example:
      bglamtool classify segment ground.bglam aerial.png -o labels.png --overlay regions.png
    """
    import numpy as np

    from bglamtool.classification.machine_file import load_machine
    from bglamtool.classification.segmentation import check_segment_window, segment_with
    from bglamtool.core.arrays import as_image, visible_pixels
    from bglamtool.core.threads import thread_count
    from bglamtool.io.files import check_outputs
    from bglamtool.io.images import check_writable, read_image, write_image

    window, threads = check_segment_window(window), thread_count(threads)
    check_outputs([output, overlay], [model, image])
    if PurePath(output).suffix.lower() in _LOSSY:
        raise InputError(f"{output}: this format may change the labels; use .png, .tif or .npy")
    machine, pixels = load_machine(model), read_image(image)
    check_writable(output, np.min_scalar_type(len(machine.classes) - 1), 1)
    if overlay is not None:
        check_writable(overlay, np.uint8, 3)
    with blaming(image):
        labels = segment_with(machine, pixels, window, threads)
    write_image(output, labels)
    if overlay is not None:
        from bglamtool.reporting.overlay import label_overlay

        write_image(overlay, label_overlay(pixels, labels, machine.classes))

    seen = labels[visible_pixels(as_image(pixels))]
    shares = (np.bincount(seen, minlength=len(machine.classes)) / seen.size).tolist()
    rows = list(enumerate(zip(machine.classes, shares, strict=True)))
    classes = [{"value": value, "label": label, "share": share} for value, (label, share) in rows]
    lines = [f"{value:5} {share:7.1%}  {label}" for value, (label, share) in rows if share]
    Printer(as_json, quiet).result(
        {"image": image, "output": output, "classes": classes},
        click.format_filename("\n".join([f"Wrote {output}", "value   share  class", *lines])),
    )
    return 0
