"""Putting an export's files into a folder that may hold others."""

from collections.abc import Mapping
from pathlib import Path

from drvg.errors import BadInput
from drvg.evaluation.output import require_writable, unwritable, write_atomically
from drvg.export.scene import STAMP


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Make the folder if need be, and replace only what an earlier export wrote.

    Raises:
        BadInput: One of the files cannot or may not be written. All are checked before any is.
    """
    try:
        if folder.exists() and not folder.is_dir():
            raise BadInput(f"{folder}: this is a file, and a folder is needed")
        folder.mkdir(parents=True, exist_ok=True)
        for path in (folder / name for name in files):
            if path.exists() and not _is_export(path):
                raise BadInput(f"{path}: drvg export did not write this: choose another folder")
            require_writable(path)
    except OSError as error:
        raise unwritable(folder, error) from None
    for name, content in files.items():
        write_atomically(folder / name, content)


def _is_export(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return STAMP.encode() in file.read(80)
