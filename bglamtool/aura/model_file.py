"""The `.bglam` file. docs/formats.md describes it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bglamtool.aura.model import Model, Scale
from bglamtool.aura.offsets import window_offsets
from bglamtool.aura.sparse import CHILD_OFFSETS, SparseMatrices
from bglamtool.core.arrays import Array
from bglamtool.core.limits import MAX_EXAMPLE_PIXELS, MAX_MATRIX_ENTRIES, MAX_SCALES
from bglamtool.core.memory import check_memory
from bglamtool.imaging.lattice import NO_WAVES
from bglamtool.io.archive import damaged, read_archive, require, write_archive
from bglamtool.io.files import PathLike

KIND, VERSION = "synthesis model", 1
_REFERENCE = "reference/"
# As plain floats, they would be rounded to the type of a 16-bit array.
_LEAST_AMOUNT, _MOST_AMOUNT = np.float32(1e-12), np.float32(1e12)


def save_model(path: PathLike, model: Model) -> None:
    """Writes a `.bglam` file, whole or not at all.

    Args:
        path: The file to write.
        model: A model from `build_model` or `load_model`.
    """
    arrays = {"palette": model.palette, "waves": model.waves}
    for number, scale in enumerate(model.scales):
        arrays[f"{number}/colours"], arrays[f"{number}/sizes"] = scale.colours, scale.sizes
        arrays[f"{number}/guides"] = scale.guides
        arrays |= _matrix_arrays(f"{number}/neighbours", _forward_half(scale.neighbours))
        if scale.from_parents is not None:
            arrays |= _matrix_arrays(f"{number}/from_parents", scale.from_parents)
    arrays |= {_REFERENCE + name: array for name, array in model.reference.items()}
    windows = [2 * int(scale.neighbours.offsets.max()) + 1 for scale in model.scales]
    fields = {"example_shape": model.example_shape, "windows": windows}
    write_archive(path, KIND, VERSION, fields, arrays)


def load_model(path: PathLike) -> Model:
    """Reads a `.bglam` file of this or any earlier release.

    Args:
        path: A file that `save_model` or the command line wrote.
    """
    manifest, arrays = read_archive(path, KIND, VERSION)
    check_memory(_bytes_to_unfold(arrays), f"{path}: loading it")
    try:
        return _model_of(manifest, arrays)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise damaged(path, KIND, error) from None


def _bytes_to_unfold(arrays: Mapping[str, Array]) -> int:
    """The peak of `_with_transposes`, for the finest scale."""
    lengths, columns = (arrays.get(f"0/neighbours/{name}", ()) for name in ("lengths", "columns"))
    return 32 * np.size(lengths) + 80 * np.size(columns)


def _matrix_arrays(name: str, matrices: SparseMatrices) -> dict[str, Array]:
    def narrowed(values: Array) -> Array:
        narrow = values.astype(np.min_scalar_type(int(values.max(initial=0))))
        return narrow if np.array_equal(narrow, values) else values

    return {
        f"{name}/lengths": narrowed(np.diff(matrices.starts)).reshape(-1, len(matrices.offsets)),
        f"{name}/columns": narrowed(matrices.columns),
        f"{name}/counts": narrowed(matrices.counts),
    }


def _forward_half(matrices: SparseMatrices) -> SparseMatrices:
    """The matrices of the other half of the window are the transposes of these."""
    half = len(matrices.offsets) // 2
    rows, links, columns, counts = matrices.entries()
    kept = links >= half
    entries = rows[kept], links[kept] - half, columns[kept], counts[kept]
    labels = len(matrices.starts) // len(matrices.offsets)
    return SparseMatrices.from_entries(matrices.offsets[half:], labels, entries)


def _with_transposes(forward: SparseMatrices, offsets: Array, labels: int) -> SparseMatrices:
    half = len(forward.offsets)
    rows, links, columns, counts = forward.entries()
    entries = (
        np.concatenate([rows, columns]),
        np.concatenate([half + links, half - 1 - links]),
        np.concatenate([columns, rows]),
        np.concatenate([counts, counts]),
    )
    return SparseMatrices.from_entries(offsets, labels, entries)


# The kernels trust a model, so all that they index with is checked here.


def _model_of(manifest: Mapping[str, Any], arrays: Mapping[str, Array]) -> Model:
    shape, windows = tuple(manifest["example_shape"]), manifest["windows"]
    require(len(shape) in (2, 3) and all(type(n) is int and n > 0 for n in shape), "example shape")
    require(shape[0] * shape[1] <= MAX_EXAMPLE_PIXELS, "example shape")
    require(1 <= len(windows) <= MAX_SCALES, "number of scales")
    scales = tuple(_scale_of(arrays, number, windows) for number in range(len(windows)))
    palette, channels = arrays["palette"], (*shape, 1)[2]
    require(palette.shape == (len(scales[0].sizes), channels) and channels <= 4, "palette")
    require(palette.dtype.kind in "buif" and np.isfinite(palette).all(), "palette")
    waves = arrays.get("waves", NO_WAVES)
    require(waves.dtype == float and waves.shape in ((0, 2), (1, 2), (2, 2)), "waves")
    require((np.abs(waves) <= 1).all(), "waves")
    require(all(scale.guides.shape[1] in (0, 2 * len(waves)) for scale in scales), "guides")
    reference = {
        name.removeprefix(_REFERENCE): array
        for name, array in arrays.items()
        if name.startswith(_REFERENCE)
    }
    return Model(shape, palette, scales, waves, reference)


def _scale_of(arrays: Mapping[str, Array], number: int, windows: list[int]) -> Scale:
    sizes, colours = _amounts(arrays, f"{number}/sizes"), arrays[f"{number}/colours"]
    labels, offsets = len(sizes), window_offsets(windows[number])
    require(0 < labels * len(offsets) <= MAX_MATRIX_ENTRIES, "number of labels")
    guides = arrays.get(f"{number}/guides", np.zeros((labels, 0), np.float32))
    for means in (colours, guides):
        require(means.dtype == np.float32 and means.ndim == 2 and len(means) == labels, "colours")
        require(means.shape[1] <= 4 and colours.size and (np.abs(means) <= 4).all(), "colours")
    half = offsets[len(offsets) // 2 :]
    forward = _matrices_of(arrays, f"{number}/neighbours", half, labels, labels)
    from_parents = None
    if number + 1 < len(windows):
        parents = len(arrays[f"{number + 1}/sizes"])
        name = f"{number}/from_parents"
        from_parents = _matrices_of(arrays, name, CHILD_OFFSETS, parents, labels)
    return Scale(colours, guides, sizes, _with_transposes(forward, offsets, labels), from_parents)


def _matrices_of(
    arrays: Mapping[str, Array], name: str, offsets: Array, rows: int, labels: int
) -> SparseMatrices:
    lengths, columns = arrays[f"{name}/lengths"], arrays[f"{name}/columns"]
    counts = _amounts(arrays, f"{name}/counts")
    require(lengths.dtype.kind == columns.dtype.kind == "u", name)
    require(lengths.shape == (rows, len(offsets)) and lengths.max() <= labels, name)
    require(columns.shape == counts.shape == (lengths.sum(),), name)
    require(len(columns) <= MAX_MATRIX_ENTRIES and columns.max(initial=0) < labels, name)
    starts = np.append(0, lengths.cumsum(dtype=np.int64)).astype(np.int32)
    matrices = SparseMatrices(offsets, starts, columns.astype(np.int32), counts)
    # The sampler takes a pair from one entry and gives it back to another, if a row has two.
    places = np.repeat(np.arange(lengths.size) * labels, np.diff(starts)) + matrices.columns
    require(np.diff(np.sort(places)).all(), name)
    return matrices


def _amounts(arrays: Mapping[str, Array], name: str) -> Array:
    values = arrays[name]
    require(values.ndim == 1 and values.dtype.kind in "uf", name)
    require(((values >= _LEAST_AMOUNT) & (values <= _MOST_AMOUNT)).all(), name)
    return values.astype(np.float32)
