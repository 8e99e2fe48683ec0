"""Write a file for the user, whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path

from vopub.errors import SiteError


def write_file(path: Path, chunks: Iterable[bytes], *, durable: bool = False) -> None:
    """After any failure, an earlier file at `path` is still as it was. Missing folders are made.

    A `durable` file is on the disk before it takes the place of the earlier one.
    """
    try:
        if path.exists() and not path.is_file():
            # A pipe or device must be written to, not replaced.
            with path.open("wb") as file:
                file.writelines(chunks)
        else:
            _replace(path.resolve(), chunks, durable)
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = (
            "a file is in the place of its folder" if isinstance(error, FileExistsError) else error.strerror
        )
        raise SiteError(
            f"this cannot be written: {reason}.",
            place=str(path),
            remedy="Check the path, its permissions and the free space.",
        ) from error


def _replace(path: Path, chunks: Iterable[bytes], durable: bool) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".vopub-{uuid.uuid4().hex}.part")
    try:
        with partial.open("xb") as file:
            if path.exists():
                shutil.copymode(path, partial)
            file.writelines(chunks)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
