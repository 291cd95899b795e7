"""The method `patch`: overlapping patches of the example, feathered or cut where they meet."""

from bglamtool.core.limits import MAX_PATCH
from bglamtool.synthesis.options import Option, Options


class PatchOptions(Options):
    patch = Option(int, "Side of a patch.  [default: chosen]", range(4, MAX_PATCH + 1))
    seam = Option(str, "Feather or cut.", ("feather", "cut"))
