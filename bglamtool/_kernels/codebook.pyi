from bglamtool.core.arrays import Array

class Codebook:
    def __init__(
        self,
        example: Array,
        allowed: Array,
        places: Array,
        taps: Array,
        weights: Array,
        channels: int,
    ) -> None: ...
    def scan(
        self,
        image: Array,
        places: Array,
        errors: Array,
        prices: Array,
        step: float,
        leaves: int,
        settled: float,
        loyalty: float,
        paint: bool,
        key: int,
    ) -> None: ...
