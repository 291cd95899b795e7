from bglamtool.core.arrays import Array

MOST_FEATURES: int

def grow_tree(features: Array, sites: Array, largest: int, starts: Array) -> int: ...
