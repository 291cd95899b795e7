"""Where an output is unlike every place of its example, by three measures."""

from bglamtool.inspection.flaws import Found, Picture, joined
from bglamtool.inspection.patches import KnownPatches
from bglamtool.inspection.regions import KnownRegions
from bglamtool.inspection.seams import KnownSeams


class KnownTexture:
    """What one example shows to be normal. Each limit comes from its parts against each other."""

    def __init__(self, example: Picture) -> None:
        self.gray = example.gray
        self.seams = KnownSeams(example.gray)
        self.regions = KnownRegions(example)
        self.patches = KnownPatches(example.gray)

    def find(self, output: Picture) -> Found:
        gray = output.gray
        return joined([self.seams.find(gray), self.regions.find(output), self.patches.find(gray)])
