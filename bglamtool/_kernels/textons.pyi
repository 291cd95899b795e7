from bglamtool.core.arrays import Array

RESPONSES: int
MOMENT_ROWS: int

def measure(
    gray: Array,
    step: int,
    edges: Array,
    flat_slope: float,
    ring_labels: Array,
    padded: Array,
    responses: Array,
    sums: Array,
    smooth: Array,
    labels: Array,
    norms: Array,
) -> None: ...
def count_pairs(labels: Array, table: Array, step: int, row_step: int, out: Array) -> None: ...
