"""Sorts the arguments of `evaluate` into examples and outputs, and judges one output."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from bglamtool.core.arrays import Array, as_volume
from bglamtool.core.errors import InputError, blaming
from bglamtool.evaluation.reference import Reference, reference_of
from bglamtool.evaluation.verdict import Evaluation, compare
from bglamtool.io.files import PathLike
from bglamtool.io.folders import each_image
from bglamtool.io.images import read_image
from bglamtool.io.masks import read_mask
from bglamtool.io.output_names import counterparts, named_images
from bglamtool.io.slice_folders import holds_slices
from bglamtool.io.transfer import carry
from bglamtool.io.volumes import is_volume, read_volume, volumes_in
from bglamtool.jobs.batch import Task

Judge = Callable[[Task[Any]], Evaluation]


class Criteria(NamedTuple):
    mask: PathLike | None
    levels: int
    window: int
    threads: int

    def reference(self, path: PathLike) -> Reference:
        image, used = read_image(path), None if self.mask is None else read_mask(self.mask)
        with blaming(path):
            return reference_of(
                image, mask=used, levels=self.levels, window=self.window, threads=self.threads
            )


class Case(NamedTuple):
    examples: tuple[str, ...]
    """Those that all outputs share. If there are none, each task names its own."""
    tasks: list[Task[Any]]
    of_volumes: bool = False
    streams: bool = False
    """Whether results are printed as they come, and so without a rank."""

    def inputs(self) -> list[PathLike]:
        return [*self.examples, *(path for task in self.tasks for path in task if path)]

    def pack(self, task: Task[Any]) -> Task[Any]:
        return Task(carry(task.source), task.detail and carry(task.detail))

    def judge(self, criteria: Criteria) -> Judge:
        prepare = _volume_judge if self.of_volumes else _image_judge
        return (
            prepare(self.examples, criteria)
            if self.examples
            else partial(_judge_pair, prepare, criteria)
        )


def arrange(example: str, outputs: Sequence[str], kind: str | None, recursive: bool) -> Case:
    """`kind` says what a folder holds: "each", "volume", or None to go by its content."""
    given = (example, *outputs)
    if kind != "volume" and all(found := [volumes_in(path) for path in outputs]):
        if os.path.isdir(example) and not holds_slices(example):
            return Case((), _paired(example, outputs, recursive, is_volume), True, True)
        return Case((example,), [Task(p, None) for paths in found for p in paths], True, True)
    if kind is None and not recursive:
        # One volume among them makes every folder a folder of slices.
        has_volume = any(holds_slices(p) if os.path.isdir(p) else is_volume(p) for p in given)
        kind = "volume" if has_volume else "each"
    if kind == "volume" and any(map(is_volume, given)):
        count = 3 if len(given) > 3 and not any(map(is_volume, given[:3])) else 1
        return Case(given[:count], [Task(path, None) for path in given[count:]], of_volumes=True)
    if os.path.isdir(example):
        return Case((), _paired(example, outputs, recursive), streams=True)
    tasks: list[Task[Any]] = [Task(path, None) for path in each_image(outputs, recursive)]
    return Case((example,), tasks, streams=any(map(os.path.isdir, outputs)))


def _paired(
    examples: str,
    outputs: Sequence[str],
    recursive: bool,
    is_output: Callable[[Path], bool] | None = None,
) -> list[Task[Path]]:
    """For each example of a folder and each folder of outputs: the output, and its example."""
    for folder in outputs:
        if not os.path.isdir(folder):
            raise InputError(
                f"{folder}: is no folder; a folder of examples needs folders of outputs"
            )
    named = named_images([examples], recursive=recursive, leave_out=outputs[0])
    found = [counterparts(named.values(), folder, is_output) for folder in outputs]
    return [Task(own[name], path) for path, name in named.items() for own in found]


def _image_judge(examples: Sequence[PathLike], criteria: Criteria) -> Judge:
    judge = partial(compare, criteria.reference(examples[0]), threads=criteria.threads)
    return partial(_judge, read_image, judge)


def _volume_judge(examples: Sequence[PathLike], criteria: Criteria) -> Judge:
    from bglamtool.evaluation.volume_reference import Examples, standard_of
    from bglamtool.evaluation.volumes import compare_volume

    given: Examples
    if criteria.mask is None:
        given = [as_volume(read_volume(p)) if is_volume(p) else read_image(p) for p in examples]
    elif len(examples) > 1 or is_volume(examples[0]):
        raise InputError("--mask applies to a single example image; use transparency instead")
    else:
        given = criteria.reference(examples[0])
    with blaming(", ".join(map(str, examples))):
        standard = standard_of(given, criteria.levels, criteria.window, criteria.threads)
    return partial(_judge, read_volume, partial(compare_volume, standard, threads=criteria.threads))


def _judge(
    read: Callable[[PathLike], Array], judge: Callable[[Array], Evaluation], task: Task[Any]
) -> Evaluation:
    output = read(task.source)
    with blaming(task):
        return judge(output)


def _judge_pair(
    prepare: Callable[[Sequence[PathLike], Criteria], Judge],
    criteria: Criteria,
    task: Task[PathLike],
) -> Evaluation:
    return prepare([task.detail], criteria)(task)
