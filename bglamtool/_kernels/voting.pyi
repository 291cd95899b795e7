from bglamtool.core.arrays import Array

def vote(
    example: Array,
    places: Array,
    weights: Array,
    taper: Array,
    stride: int,
    height: int,
    width: int,
    out: Array,
    start: int,
    stop: int,
) -> None: ...
