from bglamtool.core.arrays import Array

class Window:
    def __init__(self, rays: Array, cells: Array, arc: float) -> None: ...

class Paster:
    def __init__(
        self, example: object, output: object, top: int, height: int, excess: Array, widest: Window
    ) -> None: ...
    def improve(
        self,
        window: Window,
        moves: int,
        draws: int,
        tries: int,
        balance: float,
        leeway: float,
        key: int,
    ) -> float: ...
    def seam_cost(self) -> float: ...
