from bglamtool.core.arrays import Array

def count_rows(
    members: Array,
    member_starts: Array,
    labels: Array,
    weights: Array,
    jumps: Array,
    place_of: Array,
    starts: Array,
    columns: Array,
    counts: Array,
) -> int: ...
def mean_surrounds(
    starts: Array, columns: Array, counts: Array, colours: Array, out: Array
) -> None: ...
