"""Output files: checked before the work, and never left half written."""

import os
import shutil
from pathlib import Path

from drvg.errors import BadInput


def require_writable(path: Path) -> None:
    """Find out now, not after the work, whether `write_atomically` can write there.

    Raises:
        BadInput: It cannot.
    """
    try:
        if path.is_dir():
            raise BadInput(f"{path}: this is a folder, and a file name is needed")
        if path.exists() and not os.access(path, os.W_OK):
            raise BadInput(f"{path}: cannot be written: the file is read-only")
        if not path.parent.exists():
            raise BadInput(f"{path}: cannot be written: there is no folder {path.parent}")
        if not _is_stream(path):
            temporary = _temporary_beside(_target(path))
            temporary.touch()
            temporary.unlink()
    except OSError as error:
        raise unwritable(path, error) from None


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a reader finds the old content or the new.

    Raises:
        BadInput: It cannot be written.
    """
    try:
        if _is_stream(path):
            with path.open("ab") as stream:
                stream.write(data)
        else:
            _replace(_target(path), data)
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> BadInput:
    """Return the system's refusal to write a file, worded for the user."""
    return BadInput(f"{path}: cannot be written: {error.strerror}")


def _replace(target: Path, data: bytes) -> None:
    temporary = _temporary_beside(target)
    try:
        temporary.write_bytes(data)
        with temporary.open("ab") as file:
            os.fsync(file.fileno())  # Or a power cut could leave the new name on an empty file.
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """Return whether a path is a pipe, a device or standard output, which cannot be replaced."""
    return path == Path("/dev/stdout") or (path.exists() and not path.is_file())


def _target(path: Path) -> Path:
    """Return where a symbolic link leads, so that the link itself survives."""
    return Path(os.path.realpath(path))


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".drvg-{os.urandom(8).hex()}.tmp")  # Machines may share a folder.
