from bglamtool.core.arrays import Array

MOST_TOGETHER: int

def count_pairs(
    labels: Array, row_starts: Array, width: int, jumps: Array, together: int, out: Array
) -> None: ...
