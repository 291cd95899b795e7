from bglamtool.core.arrays import Array

def rasterize(
    points: Array, faces: Array, top: int, depths: Array, nearest: Array | None = None
) -> None: ...
