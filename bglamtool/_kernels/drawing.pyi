from bglamtool.core.arrays import Array

def draw(
    example: Array,
    places: Array,
    weights: Array,
    offsets: Array,
    taper: Array,
    stride: int,
    low: float,
    high: float,
    out: Array,
    start: int,
    stop: int,
) -> None: ...
