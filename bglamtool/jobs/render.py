"""The job `render`: pictures of a volume."""

import os
from collections.abc import Sequence

from bglamtool.core.errors import InputError
from bglamtool.io.animations import check_animation_path, write_animation
from bglamtool.io.files import check_outputs
from bglamtool.io.images import check_writable, write_image
from bglamtool.io.mesh_files import read_mesh
from bglamtool.io.volumes import read_volume
from bglamtool.jobs.batch import Batch
from bglamtool.reporting.solid import carving
from bglamtool.reporting.solid.slices import slice_sheet, sweep


def render(
    batch: Batch,
    volume: str,
    *,
    output: str | None = None,
    shape: str | None = None,
    mesh: str | None = None,
    size: int | tuple[int, int] = 640,
    view: Sequence[float] = (35, 25),
    span: int | None = None,
    background: str = "#e9ecef",
    no_shadow: bool = False,
    slices: str | None = None,
    animation: str | None = None,
    direction: str | Sequence[float] | None = None,
) -> None:
    named = {"output": output, "slices": slices, "animation": animation}
    outputs = {role: path for role, path in named.items() if path is not None}
    _check_paths(list(outputs.values()), volume, mesh)
    if shape and mesh:
        raise InputError("--shape and --mesh each say what to carve; give one of them")
    if (shape or mesh) and not output:
        raise InputError("--shape and --mesh need a picture to be drawn in; add -o OUT.png")
    if direction and not animation:
        raise InputError("--direction is that of the animation; add --animation OUT.gif")
    if output:
        check_writable(output, "uint8", 4 if carving.parse_colour(background) is None else 3)
    if slices:
        check_writable(slices, "uint8", 3)
    if animation:
        check_animation_path(animation)

    voxels = read_volume(volume)
    if output:
        picture = carving.render(
            voxels,
            read_mesh(mesh) if mesh else shape or "cube",
            size=size,
            view=(view[0], view[1]),
            span=span,
            background=background,
            shadow=not no_shadow,
            threads=batch.threads,
        )
        write_image(output, picture)
    if slices:
        write_image(slices, slice_sheet(voxels))
    if animation:
        write_animation(animation, sweep(voxels, direction=direction or "z"))
    batch.result({"volume": volume, **outputs}, f"Wrote {', '.join(outputs.values())}")


def _check_paths(outputs: list[str], volume: str, mesh: str | None) -> None:
    if not outputs:
        raise InputError("there is nothing to write; give -o OUT.png, --slices or --animation")
    check_outputs(outputs, [volume, mesh])
    for path in outputs:
        if os.path.dirname(os.path.realpath(path)) == os.path.realpath(volume):
            raise InputError(f"{path}: would lie among the slices of {volume}; write it elsewhere")
