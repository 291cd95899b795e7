"""`synthesize --out-dir`: an output for each example."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from bglamtool.core.errors import InputError
from bglamtool.core.notices import note
from bglamtool.io.files import check_outputs
from bglamtool.io.formats import lossless_extension
from bglamtool.io.images import check_writable, write_image
from bglamtool.io.output_names import named_images
from bglamtool.jobs.batch import Batch, Task, is_one_file
from bglamtool.jobs.synthesis_inputs import SynthesisInputs
from bglamtool.jobs.synthesis_request import Request


def synthesize_each(
    examples: Sequence[str],
    request: Request,
    folder: Path,
    batch: Batch,
    form: str | None,
    recursive: bool,
    skip_existing: bool,
) -> None:
    extension = None if form is None else "." + form.lstrip(".").lower()
    if extension is not None:
        check_writable(f"--format {extension}", "uint8", 1)
    for given in examples:
        if os.path.isdir(given) and folder.is_dir() and folder.samefile(given):
            raise InputError(f"--out-dir {folder}: is an input too; name a folder of its own")
    request.check_once()
    shared = request.files()
    named = named_images(examples, recursive=recursive, leave_out=folder)

    def outputs_of(task: Task[str]) -> list[str]:
        return [task.detail + ending for ending in ([extension] if extension else [".png", ".tif"])]

    tasks = [Task(path, os.path.join(folder, name)) for path, name in named.items()]
    check_outputs((p for t in tasks for p in outputs_of(t)), [*named, *shared], new_folder=folder)
    if skip_existing:
        tasks = [task for task in tasks if not any(map(os.path.exists, outputs_of(task)))]
        note(f"kept {len(named) - len(tasks)} of {len(named)} outputs")
    request = request.with_files(batch.shared)._replace(threads=batch.threads_for(len(tasks)))
    work = partial(_one_to_folder, request, extension)
    for _, result in batch.run(work, tasks, alone=is_one_file(examples)):
        batch.result(*result)


def _one_to_folder(
    request: Request, extension: str | None, task: Task[str]
) -> tuple[dict[str, object], str]:
    job = SynthesisInputs([task.source], request)
    ((channels, dtype),) = job.kinds
    output = task.detail + (extension or lossless_extension(dtype))
    check_writable(output, dtype, channels)
    (image,) = job.run(None)
    write_image(output, image)
    return job.summary(output, image)
