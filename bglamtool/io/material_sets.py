"""Finds the files that are maps of one material, by their names."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from bglamtool.io.map_names import COLOUR, KINDS, MapName, readings_of, resolution_of, words_of

_LOSSY = (".jpg", ".jpeg", ".webp", ".dds", ".avif", ".heic")


class Member(NamedTuple):
    path: Path
    name: MapName | None
    """None for a picture that has the material's name alone."""

    @property
    def kind(self) -> str:
        return COLOUR if self.name is None else self.name.kind


def named_sets(paths: Iterable[Path]) -> Iterator[list[Member]]:
    """Files of one folder that are named like a set, with the one that should lead it first."""
    folders: dict[Path, list[Path]] = defaultdict(list)
    for path in paths:
        folders[path.parent].append(path)
    for files in folders.values():
        for members in _by_material(files):
            for own in filter(_is_set, _by_resolution(members)):
                yield sorted(own, key=_rank)


def namesakes(members: list[Member], others: Iterable[Path]) -> list[Path]:
    """Those of `others` whose names go on from the material's, and so may be maps of it too."""
    name = next(member.name for member in members if member.name)
    start, folder = name.before, members[0].path.parent
    beside = (path for path in others if start and path.parent == folder)
    return [path for path in beside if words_of(path.stem)[: len(start)] == start]


def _by_material(files: list[Path]) -> Iterable[list[Member]]:
    readings = {path: readings_of(path.stem) for path in files}
    maps: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for names in readings.values():
        for name in names:
            maps[name.material].add(name.word)
    groups: dict[tuple[str, ...], list[Member]] = defaultdict(list)
    for path, names in readings.items():
        if names:
            shared = next((name for name in names if len(maps[name.material]) > 1), names[0])
            groups[shared.material].append(Member(path, shared))
    placed = {member.path for group in filter(_is_set, groups.values()) for member in group}
    # Beside a colour map, a picture with the material's own name is a preview.
    lacking = {key for key, group in groups.items() if all(m.kind != COLOUR for m in group)}
    for path in files:
        if path not in placed and (key := words_of(path.stem)) in lacking:
            groups[key].append(Member(path, None))
    bare = {member.path for group in groups.values() for member in group if not member.name}
    return ([m for m in group if not m.name or m.path not in bare] for group in groups.values())


def _by_resolution(members: list[Member]) -> Iterable[list[Member]]:
    """A set for each resolution, unless the colours come in only one."""
    if len({resolution_of(m.path.stem) for m in members if m.kind == COLOUR}) == 1:
        return [members]
    groups: dict[str, list[Member]] = defaultdict(list)
    for member in members:
        groups[resolution_of(member.path.stem)].append(member)
    return groups.values()


def _is_set(members: list[Member]) -> bool:
    return len({member.name and member.name.word for member in members}) > 1


def _rank(member: Member) -> tuple[int, bool, bool]:
    is_sure = member.name is not None and member.name.is_sure
    return KINDS.index(member.kind), not is_sure, member.path.suffix.lower() in _LOSSY
