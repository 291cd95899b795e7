"""What every solid method is asked, checked once."""

from dataclasses import dataclass

from bglamtool.errors import check_integer
from bglamtool.synthesis.options import Settings


@dataclass(frozen=True, kw_only=True)
class SolidOptions(Settings):
    shape: tuple[int, int, int]
    diagonals: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        for side in self.shape:
            check_integer("size", side, 1, 10**9)
        object.__setattr__(self, "shape", tuple(map(int, self.shape)))
