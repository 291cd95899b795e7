from bglamtool.core.arrays import Array

DEFICIT_UNIT: int

class Sampler:
    def __init__(
        self,
        labels: Array,
        offsets: Array,
        starts: Array,
        columns: Array,
        deficits: Array,
        colours: Array,
        surrounds: Array,
        surround_weight: float,
        shortlist: float,
    ) -> None: ...
    def set_parents(self, parents: Array, child_starts: Array, children: Array) -> None: ...
    def set_guide(self, label_guides: Array, wanted: Array, weights: Array) -> None: ...
    def inherit(self, key: int) -> None: ...
    def count(self) -> None: ...
    def sweep(self, key: int) -> int: ...
