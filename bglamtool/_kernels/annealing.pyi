from bglamtool.core.arrays import Array

MOST_LEVELS: int
NOISE_COUNT: int

def redraw_rows(
    volume: Array,
    margin: int,
    rows: Array,
    steps: Array,
    offsets: int,
    inside: Array,
    price: Array,
    slope: Array,
    noise: Array,
    freedom: float,
    key: int,
    jumps: Array,
    changes: Array,
) -> None: ...
