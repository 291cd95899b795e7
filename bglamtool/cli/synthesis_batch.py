"""`synthesize --out-dir`: an output for each example."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from bglamtool.cli.batches import Batch, Task, is_one_file
from bglamtool.cli.common import Printer
from bglamtool.cli.synthesis_job import FILE_OPTIONS, SynthesisJob, check_settings
from bglamtool.core.errors import InputError
from bglamtool.io.files import check_outputs
from bglamtool.io.formats import lossless_extension
from bglamtool.io.images import check_writable, write_image
from bglamtool.io.output_names import named_images


def synthesize_each(
    examples: Sequence[str],
    arguments: dict[str, Any],
    folder: Path,
    batch: Batch,
    printer: Printer,
    *,
    form: str | None,
    recursive: bool,
    skip_existing: bool,
) -> None:
    """`arguments` are those of a `SynthesisJob`, without the examples."""
    extension = None if form is None else "." + form.lstrip(".").lower()
    if extension is not None:
        check_writable(f"--format {extension}", "uint8", 1)
    for given in examples:
        if os.path.isdir(given) and folder.is_dir() and folder.samefile(given):
            raise InputError(f"--out-dir {folder}: is an input too; name a folder of its own")
    shared = check_settings(arguments)
    named = named_images(examples, recursive=recursive, leave_out=folder)

    def outputs_of(task: Task[str]) -> list[str]:
        return [task.detail + ending for ending in ([extension] if extension else [".png", ".tif"])]

    tasks = [Task(path, os.path.join(folder, name)) for path, name in named.items()]
    check_outputs((p for t in tasks for p in outputs_of(t)), [*named, *shared], new_folder=folder)
    if skip_existing:
        tasks = [task for task in tasks if not any(map(os.path.exists, outputs_of(task)))]
        printer.note(f"kept {len(named) - len(tasks)} of {len(named)} outputs")
    for name in FILE_OPTIONS:
        given = arguments[name]
        if given in shared:
            arguments[name] = batch.shared(given)
        elif isinstance(given, tuple):
            arguments[name] = tuple(map(batch.shared, given))
    arguments["threads"] = batch.threads_for(len(tasks))
    work = partial(_synthesize_one, arguments, extension)
    for _, result in batch.run(work, tasks, alone=is_one_file(examples)):
        printer.result(*result)


def _synthesize_one(
    arguments: Mapping[str, Any], extension: str | None, task: Task[str]
) -> tuple[dict[str, object], str]:
    job = SynthesisJob([task.source], **arguments)
    ((channels, dtype),) = job.kinds
    output = task.detail + (extension or lossless_extension(dtype))
    check_writable(output, dtype, channels)
    image = job.run(None).colour
    write_image(output, image)
    return job.summary(output, image, *job.reference())
