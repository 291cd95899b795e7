"""Reads many images, going on past those that cannot be used."""

import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from bglamtool.arrays import Array
from bglamtool.classification.features import checked_texture
from bglamtool.cli.common import blaming, print_error
from bglamtool.errors import InputError
from bglamtool.io.images import read_image


class SkippingReader:
    """Names each file that it skips on standard error, once."""

    def __init__(self) -> None:
        self.skipped: set[Path] = set()

    @property
    def status(self) -> int:
        """The command's exit status."""
        return int(bool(self.skipped))

    def read(
        self, paths: Sequence[Path], progress: Callable[[float, str], None] | None = None
    ) -> Iterator[tuple[Path, Array]]:
        """Streams each usable image with its path."""
        for done, path in enumerate(paths):
            if progress is not None:
                progress(done / len(paths), f"image {done + 1} of {len(paths)}")
            if path in self.skipped:
                continue
            try:
                image = read_image(path)
                with blaming(path):
                    checked_texture(image)
            except InputError as error:
                self.skip(path, error)
            else:
                yield path, image

    def skip(self, path: Path, error: InputError) -> None:
        if path in self.skipped:
            return
        self.skipped.add(path)
        if sys.stderr.isatty():  # Clears the progress bar's line.
            sys.stderr.write("\r\033[K")
        print_error(f"{error} (skipped)")
