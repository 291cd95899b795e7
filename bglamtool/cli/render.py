"""`bglamtool render`: pictures of a volume."""

import math
import os

import click

from bglamtool.cli.common import Printer, json_option, quiet_option, threads_option
from bglamtool.cli.sizes import Size
from bglamtool.core.errors import InputError


@click.command()
@click.argument("volume")
@click.option("-o", "--output", metavar="FILE", help="The picture of the carved object.")
@click.option(
    "--shape",
    type=click.Choice(["cube", "cut", "sphere", "torus"]),
    help="What to carve; cut is a cube cut open.  [default: cube]",
)
@click.option("--mesh", metavar="FILE", help="Carve this .obj (with trimesh: .stl .ply .off .glb).")
@click.option("--size", type=Size(), default="640", show_default=True, help="Of the picture.")
@click.option(
    "--view",
    metavar="TURN,RISE",
    default="35,25",
    show_default=True,
    help="Where the viewer is, in degrees; 0,0 faces the first plane.",
)
@click.option(
    "--span",
    type=int,
    help="Voxels along the object; the volume repeats.  [default: the volume's longest side]",
)
@click.option(
    "--background",
    metavar="COLOUR",
    default="#e9ecef",
    show_default=True,
    help="A name, a code, or transparent.",
)
@click.option("--no-shadow", is_flag=True, help="Leave out the shadow on the floor.")
@click.option("--slices", metavar="FILE", help="Write a sheet of slices across the three axes.")
@click.option("--animation", metavar="FILE", help="Write a moving cut as .gif, .webp or .png.")
@click.option("--direction", metavar="x|y|z|X,Y,Z", help="Of the animation.  [default: z]")
@threads_option
@json_option
@quiet_option
def render(
    volume: str,
    output: str | None,
    shape: str | None,
    mesh: str | None,
    size: tuple[int, int],
    view: str,
    span: int | None,
    background: str,
    no_shadow: bool,
    slices: str | None,
    animation: str | None,
    direction: str | None,
    threads: int | None,
    as_json: bool,
    quiet: bool,
) -> None:
    """Draw an object carved from VOLUME, or slices through it.

    VOLUME is a .npy, .npz, .vti, a TIFF stack or a folder of slices.

    \b
    Examples:
      bglamtool render stone.npy -o ball.png --shape sphere
      bglamtool render stone.npy --slices sheet.png --animation cut.gif --direction 1,1,0
    """
    from bglamtool.io.animations import check_animation_path, write_animation
    from bglamtool.io.images import check_writable, write_image
    from bglamtool.io.mesh_files import read_mesh
    from bglamtool.io.volumes import read_volume
    from bglamtool.reporting.solid import carving
    from bglamtool.reporting.solid.slices import slice_sheet, sweep

    named = {"output": output, "slices": slices, "animation": animation}
    outputs = {role: path for role, path in named.items() if path is not None}
    _check_paths(list(outputs.values()), volume, mesh)
    if shape and mesh:
        raise InputError("--shape and --mesh each say what to carve; give one of them")
    if (shape or mesh) and not output:
        raise InputError("--shape and --mesh need a picture to be drawn in; add -o OUT.png")
    if direction and not animation:
        raise InputError("--direction is that of the animation; add --animation OUT.gif")
    turn, rise = _numbers("--view", view, 2, "two angles, such as 35,25")
    heading = _heading(direction or "z")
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
            view=(turn, rise),
            span=span,
            background=background,
            shadow=not no_shadow,
            threads=threads,
        )
        write_image(output, picture)
    if slices:
        write_image(slices, slice_sheet(voxels))
    if animation:
        write_animation(animation, sweep(voxels, direction=heading))
    Printer(as_json, quiet).result(
        {"volume": volume, **outputs}, f"Wrote {', '.join(outputs.values())}"
    )


def _check_paths(outputs: list[str], volume: str, mesh: str | None) -> None:
    from bglamtool.io.files import check_outputs

    if not outputs:
        raise InputError("there is nothing to write; give -o OUT.png, --slices or --animation")
    check_outputs(outputs, [volume, mesh])
    for path in outputs:
        if os.path.dirname(os.path.realpath(path)) == os.path.realpath(volume):
            raise InputError(f"{path}: would lie among the slices of {volume}; write it elsewhere")


def _heading(direction: str) -> str | list[float]:
    if direction.lower() in ("x", "y", "z"):
        return direction.lower()
    mend = "x, y, z, or three numbers that are not all 0, such as 1,1,0"
    vector = _numbers("--direction", direction, 3, mend)
    if not any(vector):
        raise InputError(f"--direction is {direction!r}; use {mend}")
    return vector[::-1]


def _numbers(option: str, text: str, count: int, mend: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(math.isfinite, numbers)):
        raise InputError(f"{option} is {text!r}; use {mend}")
    return numbers
