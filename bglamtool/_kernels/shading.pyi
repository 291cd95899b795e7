from bglamtool.core.arrays import Array

LINEAR: int
CUBIC: int
MAJORITY: int
SAMPLES: int

class Paint:
    def __init__(
        self, voxels: Array, placement: Array, decoding: Array, filter: int, even_within: float
    ) -> None: ...
    def at(self, points: Array, out: Array) -> None: ...

class Lights:
    def __init__(self, frames: Array, strengths: Array, maps: Array, keys: int) -> None: ...
    def on_floor(self, points: Array, out: Array) -> None: ...

class Surface:
    def __init__(
        self,
        vertices: Array,
        projected: Array,
        faces: Array,
        face_normals: Array,
        corner_normals: Array,
        eye: Array,
    ) -> None: ...
    def shade(self, paint: Paint, lights: Lights, nearest: Array, top: int, out: Array) -> None: ...
