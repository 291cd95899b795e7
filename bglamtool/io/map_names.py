"""Reads from a file's name which map of a material it is, as in `Bricks_2K_NormalGL.png`."""

import os
import re
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

COLOUR, NORMAL, HEIGHT, SHADE, PACKED, MASK, ID = (
    "colour", "normal", "height", "shade", "packed", "mask", "id",
)  # fmt: skip
# For each kind: the words that only a map is named with, those that any picture may be, and the
# initials. The order is that in which they are fit to lead a set.
_WORDS = {
    COLOUR: ("albedo|alb|basecolou?r|basemap|diffuse|diff?|maintex", "colou?r|col|clr", "d c bc b"),
    HEIGHT: ("displacement|displace|disp(?:16)?|height|bump(?:16)?|parallax", "depth", "h dp"),
    NORMAL: ("(?:normal|nor|nrm)(?:gl|dx|map)|nrml?(?:16)?|nmap|ddna?", "normals?|norm?", "n nm"),
    SHADE: (
        "roughness|rgh|glossiness|smoothness|metall?ness|mtl|(?:mixed)?ao|(?:ambient)?occlusion|occ"
        "|curvature|specularlevel|emissive|emission|translucency|transmission|subsurface|sss"
        "|anisotropy(?:level|angle|rotation|strength)?|scattering",
        "rough|gloss|smooth|metall?ic|metal|met|specular|spec|reflection|refl|cavity|fuzz|sheen"
        "|thickness|emit|glow|translucent|(?:clear)?coat|ambient",
        "r m s g e f t mt",
    ),
    PACKED: ("orm|ormh|rma|mrao?|mads|maskmap", "arm|ord|masks", "mr ms"),
    MASK: ("opacity|opac|alphamasked|transparency", "alpha|mask|cutout", "a o"),
    ID: ("(?:mat|material|object)id|idmap|idmask", "ids?|labels?|index|segmentation", ""),
}
KINDS = tuple(_WORDS)
_VARIANTS = (
    r"map|texture|tex|gl|ogl|opengl|dx|directx|unity|ue\d?|bent|world|object|tangent|detail"
    r"|(?:8|16|32)bits?|lod\d|var\d|srgb|raw|linear|acescg|noncolor|utility"
)
_MOST_TOKENS, _LONGEST_WORD = 5, 20
# Poliigon ends every name so, after the map's own word and the resolution.
_WORKFLOW = r"(?<=[A-Z\d]{2}_\dK)_(METALNESS|SPECULAR)$"
_TOKEN = r"\d+[kK](?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_a-zA-Z]+"


class MapName(NamedTuple):
    """One way to read a name."""

    kind: str
    word: str
    """The part that names the map, in lower case and without separators."""
    before: tuple[str, ...]
    after: tuple[str, ...]
    """With `before`, the words that name the material."""
    is_sure: bool
    """Whether an ordinary picture would not be named so."""

    @property
    def material(self) -> tuple[str, ...]:
        return self.before + self.after


@lru_cache(2**16)
def words_of(stem: str) -> tuple[str, ...]:
    """In lower case, without a resolution."""
    return tuple(w.lower() for w in re.findall(_TOKEN, stem) if not _is_resolution(w))


def resolution_of(stem: str) -> str:
    """Such as "2k", or empty."""
    return "".join(filter(_is_resolution, re.findall(_TOKEN, stem))).lower()


def readings_of(stem: str) -> list[MapName]:
    """Likeliest first. Only its neighbours tell if `old_metal_rough` is of `old` or `old_metal`."""
    stem = re.sub(_WORKFLOW, "", stem)
    tokens = [t for t in re.finditer(_TOKEN, stem) if not _is_resolution(t[0])]
    words, found = words_of(stem), []
    for end, length in product(range(len(words), 0, -1), range(1, _MOST_TOKENS + 1)):
        if (start := end - length) < 0:
            continue
        is_glued = stem[: tokens[start].start()][-1:].isalnum()
        word = "".join(words[start:end])
        may_be_initial = 0 < start == len(words) - 1 and not is_glued
        if meaning := _meaning(word) or (may_be_initial and _initial(word)):
            kind, is_sure = meaning
            found.append(
                ((-end, is_glued), MapName(kind, word, words[:start], words[end:], is_sure))
            )
    return [name for _, name in sorted(found, key=lambda pair: pair[0])]


def kind_named(name: object) -> str | None:
    """What a map's name suggests, or its file's, or the first to tell of "input > output"."""
    stems = map(_stem, str(name).split(" > "))
    return next((reading.kind for stem in stems for reading in readings_of(stem)), None)


def names_data(name: object) -> bool:
    """Whether a file's name alone shows it to be a map that is no picture, such as of heights."""
    stem = _stem(name)
    return any(
        last.kind != COLOUR
        and all(map(str.isdigit, last.after))
        and (last.is_sure or last.kind == NORMAL or bool(resolution_of(stem)))
        for last in readings_of(stem)[:1]
    )


def _stem(name: object) -> str:
    return re.sub(r"\.[A-Za-z]\w{1,3}$", "", os.path.basename(str(name)))


def _is_resolution(word: str) -> bool:
    return word[0].isdigit() and word[-1] in "kK"


def _initial(word: str) -> tuple[str, bool] | None:
    return next(((kind, False) for kind, row in _WORDS.items() if word in row[2].split()), None)


def _meaning(word: str) -> tuple[str, bool] | None:
    """The kind, and whether it is sure, of one or more maps' words with any variants."""
    parts = _parts(word)
    if not parts:
        return None
    kinds, is_sure = [kind for kind, _ in parts], any(sure for _, sure in parts)
    if len(kinds) == 1:
        return kinds[0], is_sure
    # These are more often the end of the material's name than the start of the map's.
    if re.match("metal(?!l)|rough(?!n)|smooth(?!n)", word) and kinds[-1] in (
        COLOUR,
        NORMAL,
        HEIGHT,
    ):
        return None
    if kinds[-1] == ID or word.endswith("mask"):
        return kinds[-1], is_sure
    return kinds[0] if kinds[0] in (COLOUR, NORMAL) else PACKED, is_sure


@cache
def _vocabulary() -> re.Pattern[str]:
    """Two groups for each kind, in order, and none for the variants."""
    groups = (f"({words})" for sure, common, _ in _WORDS.values() for words in (sure, common))
    return re.compile("|".join([*groups, _VARIANTS]))


@lru_cache(4096)
def _parts(word: str) -> tuple[tuple[str, bool], ...] | None:
    """The meanings of the maps' words that make up `word`. None if anything else is in it."""
    if not word:
        return ()
    for cut in range(min(len(word), _LONGEST_WORD), 1, -1):
        head = _vocabulary().fullmatch(word, 0, cut)
        if head and (rest := _parts(word[cut:])) is not None:
            group = head.lastindex
            return ((KINDS[(group - 1) // 2], group % 2 == 1), *rest) if group else rest
    return None
