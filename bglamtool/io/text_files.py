"""Text files: pages, and small versioned JSON documents."""

import json
from collections.abc import Mapping
from typing import Any

from bglamtool.core.errors import InputError
from bglamtool.io.files import PathLike, open_input, write_bytes

_MOST_BYTES = 2**26


def as_bytes(text: str) -> bytes:
    """UTF-8. A file name whose bytes were not text is spelled out."""
    return text.encode("utf-8", "backslashreplace")


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, as_bytes(text))


def write_document(path: PathLike, document: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(document) + "\n")


def read_document(path: PathLike, kind: str, newest: int) -> dict[str, Any]:
    """A JSON object of `kind`, at a version up to `newest`."""
    with open_input(path) as file:
        try:
            document = json.loads(file.read(_MOST_BYTES))
        except (ValueError, RecursionError):
            raise InputError(f"{path}: is not whole JSON; give the {kind} as first saved") from None
    if not isinstance(document, dict) or document.get("kind") != kind:
        raise InputError(f"{path}: holds no {kind}; check the path")
    if document.get("version") not in range(1, newest + 1):
        raise InputError(f"{path}: has a format version that is not known; upgrade bglamtool")
    return document
