"""Gathers the distractors of `compare --study`, and saves its page and key."""

from contextlib import suppress
from pathlib import Path
from random import Random

from bglamtool.core.errors import InputError
from bglamtool.core.notices import note, warn
from bglamtool.evaluation.tally import KEY, VERSION
from bglamtool.io.folders import image_paths
from bglamtool.io.images import read_image
from bglamtool.io.text_files import read_document, write_document, write_text
from bglamtool.reporting import comparison_files as files
from bglamtool.reporting.pages.study import Study

_ENOUGH_DISTRACTORS, _MOST_DISTRACTORS = 10, 200


def start_study(solid: bool, seed: int, examples: int, folder: str | None) -> Study:
    if folder is None and examples == 1:
        raise InputError(
            "--study shows outputs among other textures; give more examples, or --distractors"
        )
    study, paths = Study(solid, seed), [] if folder is None else image_paths([folder])
    if len(paths) + examples - 1 < _ENOUGH_DISTRACTORS:
        warn(
            "with so few other textures, the study's distractors repeat; "
            f"give --distractors a folder of {_ENOUGH_DISTRACTORS} or more"
        )
    for path in Random(seed).sample(paths, min(len(paths), _MOST_DISTRACTORS)):
        try:
            study.add_distractor(read_image(path))
        except InputError as error:
            warn(f"{error} (skipped)")
    return study


def save_study(study: Study, folder: Path) -> None:
    page, key = study.finish()
    path = folder / files.STUDY_KEY
    earlier = key
    with suppress(InputError):
        earlier = read_document(path, KEY, VERSION)
    # People may have answered that study, and cannot be asked again.
    if earlier.get("study") != key["study"] and str(earlier.get("study")).isalnum():
        kept = path.with_stem(f"{path.stem}-{earlier['study']}")
        write_document(kept, earlier)
        note(f"the key of the earlier study is now {kept}")
    write_document(path, key)
    write_text(folder / files.STUDY, page)
