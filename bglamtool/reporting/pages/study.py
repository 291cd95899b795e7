"""The blind study of section 5.6 of the thesis: a page for participants, and its key."""

import hashlib
import json
from collections.abc import Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from bglamtool.core.arrays import Array, as_volume
from bglamtool.core.errors import InputError
from bglamtool.evaluation.comparison import Trial
from bglamtool.evaluation.tally import KEY, VERSION
from bglamtool.imaging.sections import section
from bglamtool.imaging.tones import screen_colours
from bglamtool.reporting.display import data_uri, picture_of, scaled
from bglamtool.reporting.pages import template
from bglamtool.synthesis.solid.views import orientations

_PICTURES_A_SCREEN, _MOST_OUTPUTS_A_SCREEN = 12, 5
_LONGEST_SIDE, _DIRECTIONS = 128, 6
_KEPT_SIDE = 256


class _Screen(NamedTuple):
    example: Array
    probes: list[tuple[int, Array]]
    """Gray pictures, each with the number of the subject that it is from."""


class Study:
    """Gathers outputs one example at a time, and keeps only the little that it shows of each."""

    def __init__(self, solid: bool, seed: int) -> None:
        self._solid, self._random = solid, Random(seed)
        self._subjects: list[dict[str, str]] = []
        self._screens: list[_Screen] = []
        self._films: dict[int, list[str]] = {}
        self._distractors: list[Array] = []

    def add_distractor(self, image: ArrayLike) -> None:
        self._distractors.append(_gray(image))

    def add(self, name: str, example: ArrayLike, trials: Sequence[Trial]) -> None:
        gray, outputs = _gray(example), []
        for trial in trials:
            if trial.output is not None and trial.evaluation is not None:
                outputs.append((len(self._subjects), trial.output))
                self._subjects.append({"example": name, "method": trial.name})
        if self._solid:
            for subject, volume in outputs:
                self._screens.append(_Screen(gray, [(subject, s) for s in self._slices(volume)]))
                self._films[subject] = self._films_of(volume)
            return
        self._random.shuffle(outputs)
        while outputs:
            # A fixed number would tell participants how many to select.
            count = self._random.randint(2, _MOST_OUTPUTS_A_SCREEN)
            self._screens.append(_Screen(gray, [(n, _gray(out)) for n, out in outputs[:count]]))
            del outputs[:count]

    def finish(self) -> tuple[str, dict[str, Any]]:
        """The page, which names nothing, and the key to it."""
        if not self._screens:
            raise InputError("there is no output to study")
        similar, owners = zip(*map(self._lay_out, self._screens), strict=True)
        content: dict[str, Any] = {"similar": similar, "smooth": list(self._films.values())}
        content["id"] = hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]
        key = {"kind": KEY, "version": VERSION, "study": content["id"], "subjects": self._subjects}
        before, after = template("study")
        page = before + json.dumps(content) + after
        return page, key | {"similar": list(owners), "smooth": list(self._films)}

    def _slices(self, volume: Array) -> list[Array]:
        colours, _ = screen_colours(as_volume(volume))
        # A volume that is flat along an axis has no slices worth showing across the others.
        axes = [a for a in range(3) if min(np.delete(colours.shape[:3], a)) >= 8] or [0]
        return [
            _gray(colours.take(index, axis))
            for axis in axes
            for index in self._random.sample(
                range(colours.shape[axis]), min(colours.shape[axis], self._random.randint(1, 2))
            )
        ]

    def _films_of(self, volume: Array) -> list[str]:
        colours, are_labels = screen_colours(as_volume(volume))
        side, films = min(_LONGEST_SIDE, max(colours.shape[:3])), []
        for _ in range(_DIRECTIONS):
            normal = [self._random.gauss() for _ in range(3)]
            cuts = [section(colours, normal, at, side, nearest=are_labels) for at in range(side)]
            film = np.vstack(cuts)
            picture = Image.fromarray(film[..., 0] if film.shape[2] == 1 else film)
            films.append(data_uri(picture, exact=are_labels))
        return films

    def _lay_out(self, screen: _Screen) -> tuple[dict[str, Any], list[int | None]]:
        """The screen's pictures, and the subject of each; None stands for a distractor."""
        others = [d for d in self._distractors if not np.array_equal(d, screen.example)]
        if not others:
            raise InputError("a study needs other textures as distractors; give --distractors")
        side = min(_LONGEST_SIDE, *screen.example.shape, *(min(p.shape) for _, p in screen.probes))
        self._random.shuffle(others)
        pictures: list[tuple[int | None, Array]] = [*screen.probes]
        for count in range(_PICTURES_A_SCREEN - len(pictures)):
            uses, number = divmod(count, len(others))
            pictures.append((None, _variant(others[number], uses)))
        self._random.shuffle(pictures)
        crops = [self._crop(picture, side) for _, picture in pictures]
        shown = [
            data_uri(Image.fromarray(crop if owner is not None else _toned(crop, screen.example)))
            for (owner, _), crop in zip(pictures, crops, strict=True)
        ]
        example = data_uri(Image.fromarray(self._crop(screen.example, side)))
        return {"example": example, "pictures": shown}, [owner for owner, _ in pictures]

    def _crop(self, gray: Array, side: int) -> Array:
        grown = np.pad(gray, [(0, max(0, side - have)) for have in gray.shape], "symmetric")
        top, left = (self._random.randint(0, have - side) for have in grown.shape)
        return grown[top : top + side, left : left + side]


def _gray(image: ArrayLike) -> Array:
    """Colour would give the answer away."""
    return np.array(picture_of(image).convert("L"))[:_KEPT_SIDE, :_KEPT_SIDE].copy()


def _variant(distractor: Array, uses: int) -> Array:
    """Another look for each use of a distractor: pictures that repeat would stand out."""
    enlargements, turn = divmod(uses, 8)
    picture = scaled(Image.fromarray(orientations(distractor)[turn]), 1.5**enlargements)
    return np.asarray(picture)


def _toned(distractor: Array, example: Array) -> Array:
    """With the example's brightness and contrast, which would give it away too."""
    gain = example.std() / (distractor.std() or 1)
    toned = (distractor - distractor.mean()) * gain + example.mean()
    return np.rint(toned).clip(0, 255).astype(np.uint8)
