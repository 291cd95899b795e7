"""Judges an output against its examples in each form in which a synthesis may have taken them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from bglamtool.core.arrays import Array
from bglamtool.core.errors import blaming
from bglamtool.core.notices import listening, note
from bglamtool.core.raster import Raster
from bglamtool.evaluation.judges import ImageJudge, VolumeJudge
from bglamtool.evaluation.verdict import Evaluation
from bglamtool.imaging.flattening import Flatten
from bglamtool.imaging.framing import FIT, Frame, Framing
from bglamtool.jobs.framed_examples import frames_of, levelled, refuse_framing

_SHRUNK = ("shrunk to the limit", "--scale 1")
_LEVELLED = ("with its light levelled", "--no-flatten")


class Criteria(NamedTuple):
    mask: Array | None
    levels: int
    window: int
    threads: int
    framing: Framing = Framing()
    flatten: Flatten = None


class _Form(NamedTuple):
    judge: Callable[[Raster, object], Evaluation]
    change: str
    """What was done to the examples unasked, and the option that stops it."""


class FairJudge:
    """The best score counts: with the light kept or levelled, and shrunk to the limit or not."""

    def __init__(
        self,
        examples: list[Raster],
        paths: Sequence[object],
        of_volumes: bool,
        criteria: Criteria,
    ) -> None:
        self.examples, self.paths = examples, paths
        self.of_volumes, self.criteria = of_volumes, criteria
        if examples[0].is_volume:
            refuse_framing(criteria.framing, criteria.flatten, paths[0], "a volume")
        self.fitted: Sequence[int] | None = None
        self.forms = [] if criteria.framing.scale == FIT else self._forms()

    def __call__(self, output: Raster, name: object) -> Evaluation:
        if self.criteria.framing.scale == FIT:
            sides = output.with_channels.shape[:-1]
            if (face := sorted(sides)[1:] if output.is_volume else sides) != self.fitted:
                self.fitted = face
                self.forms = self._forms()
        results = [(form.judge(output, name), form.change) for form in self.forms]
        best, change = min(results, key=lambda pair: pair[0].score)
        if change:
            note(f"{name}: judged against the example {change}")
        return best

    def _forms(self) -> list[_Form]:
        examples, paths, flatten = self.examples, self.paths, self.criteria.flatten
        if examples[0].is_volume:
            return [self._form(examples, [])]
        with listening(lambda notice: None):
            whole, shrunk = (
                frames_of(examples, paths, self.criteria.framing, self.fitted, limited=limited)
                for limited in (False, True)
            )
        sizes: list[tuple[list[Frame], list[tuple[str, str]]]] = [(whole, [])]
        if shrunk[0].shape != whole[0].shape:
            sizes.append((shrunk, [_SHRUNK]))
        forms = []
        for frames, changes in sizes:
            kept = [frame.raster(one) for frame, one in zip(frames, examples, strict=True)]
            pairs = zip(kept, paths, frames, strict=True)
            even = [
                levelled(one, one.valid, flatten, path, frame, quiet=True)
                for one, path, frame in pairs
            ]
            if flatten is None and even != kept:
                forms += [self._form(kept, changes), self._form(even, [*changes, _LEVELLED])]
            else:
                forms.append(self._form(even, changes))
        return forms

    def _form(self, examples: list[Raster], changes: Sequence[tuple[str, str]]) -> _Form:
        settings = self.criteria.levels, self.criteria.window, self.criteria.threads
        done, options = (" and ".join(change[part] for change in changes) for part in (0, 1))
        text = done and f"{done}; with {options} it is taken as it is"
        with blaming(", ".join(map(str, self.paths))):
            if self.of_volumes:
                return _Form(VolumeJudge(examples, *settings), text)
            return _Form(ImageJudge(examples[0], *settings), text)
