"""Finds, reads and writes the files of `compare`."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePath
from random import Random
from typing import NamedTuple

from bglamtool.cli.batches import Task
from bglamtool.cli.common import Printer, blaming
from bglamtool.cli.progress import progress_bar
from bglamtool.core.arrays import Array
from bglamtool.core.errors import InputError
from bglamtool.evaluation.comparison import Trial, compare
from bglamtool.evaluation.tally import KEY, VERSION
from bglamtool.io.files import PathLike, check_outputs
from bglamtool.io.folders import image_paths
from bglamtool.io.formats import lossless_extension
from bglamtool.io.images import read_image, write_image
from bglamtool.io.output_names import counterparts
from bglamtool.io.slice_folders import holds_slices
from bglamtool.io.text_files import read_document, write_document, write_text
from bglamtool.io.transfer import carry
from bglamtool.io.volumes import is_volume, read_volume, write_volume
from bglamtool.reporting import comparison_files as files
from bglamtool.reporting.pages.study import Study

_ENOUGH_DISTRACTORS, _MOST_DISTRACTORS = 10, 200


class Plan(NamedTuple):
    methods: list[str]
    size: tuple[int, ...] | None
    solid: bool
    seed: int
    threads: int
    has_bar: bool


class Files(NamedTuple):
    """What belongs to one example."""

    folder: Path
    """For its outputs."""
    others: dict[str, PathLike]
    kept: dict[str, PathLike]
    """The outputs of methods that need not run again."""
    seconds: dict[str, float]
    """What those took, if the earlier table says."""


def carry_files(task: Task[Files]) -> Task[Files]:
    others, kept = ({name: carry(p) for name, p in paths.items()} for paths in task.detail[1:3])
    return Task(carry(task.source), task.detail._replace(others=others, kept=kept))


def other_tools(given: Sequence[str], methods: Sequence[str]) -> dict[str, Path]:
    tools: dict[str, Path] = {}
    for text in given:
        name, _, path = text.partition("=")
        if not path or os.path.exists(text):
            name, path = Path(text).stem, text
        if not os.path.exists(path):
            raise InputError(f"--with {text}: no such file or folder; use NAME=PATH")
        if not name or name in tools or name in methods:
            raise InputError(f"--with {text}: give the column a name of its own, as NAME=PATH")
        tools[name] = Path(path)
    if not (methods or tools):
        raise InputError("there is nothing to compare; give --methods or --with")
    return tools


def tasks_of(
    named: Mapping[Path, PurePath], folder: Path, plan: Plan, tools: Mapping[str, Path], keep: bool
) -> list[Task[Files]]:
    """Checks the outputs, and makes `folder`."""
    found = {tool: _outputs_of(path, named, plan.solid) for tool, path in tools.items()}
    outputs = [folder / name for name in (files.PAGE, files.TABLE, files.SHEET)]
    earlier = files.earlier_seconds(folder) if keep else {}
    extensions, tasks = (".npy",) if plan.solid else (".tif", ".png"), []
    for path, name in named.items():
        own = [
            (method, folder / name / (method + e)) for method in plan.methods for e in extensions
        ]
        outputs += [output for _, output in own]
        kept: dict[str, PathLike] = {m: output for m, output in own if keep and output.is_file()}
        seconds = {m: earlier[str(output)] for m, output in kept.items() if str(output) in earlier}
        others: dict[str, PathLike] = {tool: found[tool][name] for tool in tools}
        tasks.append(Task(path, Files(folder / name, others, kept, seconds)))
    inputs = [*named, *(path for paths in found.values() for path in paths.values())]
    check_outputs(outputs, inputs, new_folder=folder)
    return tasks


def _outputs_of(given: Path, named: Mapping[Path, PurePath], solid: bool) -> dict[PurePath, Path]:
    if given.is_dir() and not (solid and holds_slices(given)):
        return counterparts(named.values(), given, is_volume if solid else None)
    if len(named) > 1:
        raise InputError(f"--with {given}: several examples need a folder of outputs")
    return dict.fromkeys(named.values(), given)


def compare_one(plan: Plan, task: Task[Files]) -> tuple[Array, list[Trial], files.Row]:
    """Writes the outputs, and gives the example, its trials and its row of the report."""
    example, (folder, others, kept, seconds) = read_image(task.source), task.detail
    given, unread = {}, {}
    for name, path in (kept | others).items():
        try:
            given[name] = read_volume(path) if plan.solid else read_image(path)
        except InputError as error:
            unread[name] = Trial(name, error=str(error))
    to_run = [method for method in plan.methods if method not in given]
    settings = {name: getattr(plan, name) for name in ("size", "solid", "seed", "threads")}
    with blaming(task), progress_bar(not plan.has_bar) as show:
        settings["progress"] = lambda step: show(step.fraction, step.stage)
        made = compare(example, to_run, others=given, **settings)
    by_name = unread | {
        trial.name: replace(trial, seconds=trial.seconds or seconds.get(trial.name))
        for trial in made
    }
    extension = ".npy" if plan.solid else lossless_extension(example.dtype)
    paths: dict[str, PathLike] = {method: folder / (method + extension) for method in plan.methods}
    for method in to_run:
        if (output := by_name[method].output) is not None:
            (write_volume if plan.solid else write_image)(paths[method], output)
    paths |= kept | others
    trials = [by_name[name] for name in paths]
    return example, trials, files.row_of(str(task), example, trials, [*paths.values()], plan.solid)


def start_study(plan: Plan, examples: int, folder: str | None, printer: Printer) -> Study:
    if folder is None and examples == 1:
        raise InputError(
            "--study shows outputs among other textures; give more examples, or --distractors"
        )
    study, paths = Study(plan.solid, plan.seed), [] if folder is None else image_paths([folder])
    if len(paths) + examples - 1 < _ENOUGH_DISTRACTORS:
        printer.warn(
            "with so few other textures, the study's distractors repeat; "
            f"give --distractors a folder of {_ENOUGH_DISTRACTORS} or more"
        )
    for path in Random(plan.seed).sample(paths, min(len(paths), _MOST_DISTRACTORS)):
        try:
            study.add_distractor(read_image(path))
        except InputError as error:
            printer.warn(f"{error} (skipped)")
    return study


def save_study(study: Study, folder: Path, printer: Printer) -> None:
    page, key = study.finish()
    path = folder / files.STUDY_KEY
    earlier = key
    with suppress(InputError):
        earlier = read_document(path, KEY, VERSION)
    # People may have answered that study, and cannot be asked again.
    if earlier.get("study") != key["study"] and str(earlier.get("study")).isalnum():
        kept = path.with_stem(f"{path.stem}-{earlier['study']}")
        write_document(kept, earlier)
        printer.note(f"the key of the earlier study is now {kept}")
    write_document(path, key)
    write_text(folder / files.STUDY, page)
