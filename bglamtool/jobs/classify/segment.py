"""The job `classify segment`: the class of each pixel of one image."""

from pathlib import PurePath

import numpy as np

from bglamtool.classification.machine_file import load_machine
from bglamtool.classification.segmentation import check_segment_window, segment_with
from bglamtool.core.arrays import as_image, visible_pixels
from bglamtool.core.errors import InputError, blaming
from bglamtool.core.notices import note, warn
from bglamtool.io.files import check_outputs
from bglamtool.io.images import check_writable, write_image
from bglamtool.jobs.batch import Batch
from bglamtool.jobs.classify.footing import CONVERTED, Footing

_LOSSY = (".jpg", ".jpeg", ".webp")


def segment(
    batch: Batch,
    model: str,
    image: str,
    *,
    output: str,
    overlay: str | None = None,
    window: int | None = None,
    value_range: tuple[float, float] | None = None,
) -> None:
    window = check_segment_window(window)
    check_outputs([output, overlay], [model, image])
    if PurePath(output).suffix.lower() in _LOSSY:
        raise InputError(f"{output}: this format may change the labels; use .png, .tif or .npy")
    machine = load_machine(model)
    footing = Footing(machine.spec.ranges.with_given(value_range), machine.profile)
    pixels, ranges, doubt, is_converted = footing.read(batch.reading, image)
    if doubt:
        warn(doubt)
    if is_converted:
        note(f"{image}: {CONVERTED}")
    machine = machine._replace(spec=machine.spec._replace(ranges=ranges))
    check_writable(output, np.min_scalar_type(len(machine.classes) - 1), 1)
    if overlay is not None:
        check_writable(overlay, np.uint8, 3)
    with blaming(image):
        labels = segment_with(machine, pixels, window, batch.threads)
    write_image(output, labels)
    if overlay is not None:
        from bglamtool.reporting.overlay import label_overlay

        write_image(overlay, label_overlay(pixels, labels, machine.classes))

    seen = labels[visible_pixels(as_image(pixels))]
    shares = (np.bincount(seen, minlength=len(machine.classes)) / seen.size).tolist()
    rows = list(enumerate(zip(machine.classes, shares, strict=True)))
    classes = [{"value": value, "label": label, "share": share} for value, (label, share) in rows]
    lines = [f"{value:5} {share:7.1%}  {label}" for value, (label, share) in rows if share]
    batch.result(
        {"image": image, "output": output, "classes": classes},
        "\n".join([f"Wrote {output}", "value   share  class", *lines]),
    )
