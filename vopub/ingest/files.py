"""Find a table's file, and read its bytes whether or not they are compressed."""

import gzip
from collections.abc import Callable, Generator
from pathlib import Path

from isal import igzip, isal_zlib

from vopub.descriptor.model import Table
from vopub.errors import DataError

Progress = Callable[[int, int], None]

_GZIP = b"\x1f\x8b"
_OTHER_ARCHIVES = {b"PK\x03\x04": "zip", b"\xfd7zXZ": "xz", b"\x1f\x9d": "compress", b"(\xb5/\xfd": "zstd"}


def find_file(table: Table, data: Path, single_table: bool) -> Path | None:
    """The table's file, if it is there. `data` is a folder, or the file of one table."""
    names = []
    for name in (table.source.file, *table.source.other_files):
        plain = name.removesuffix(".gz")
        names += [name, plain, f"{plain}.gz"]
    try:
        if data.is_dir():
            return next((data / name for name in names if (data / name).is_file()), None)
        if data.is_file():
            return data if single_table or data.name in {Path(name).name for name in names} else None
    except OSError as error:
        raise _unreadable(data, error) from None
    return None


def read_blocks(path: Path, size: int, progress: Progress | None = None) -> Generator[bytes, None, None]:
    """The file's content in blocks of `size` bytes. Progress counts the bytes on disk."""
    try:
        with path.open("rb") as file:
            total, start = path.stat().st_size, file.peek(8)
            _refuse_other_archives(path, start)
            # The content decides, because browsers unpack a download and keep its name.
            stream = igzip.IGzipFile(fileobj=file) if start.startswith(_GZIP) else file
            while block := stream.read(size):
                yield block
                if progress:
                    progress(file.tell(), total)
    except (EOFError, isal_zlib.error, gzip.BadGzipFile) as error:
        fault = "ends too early" if isinstance(error, EOFError) else f"is damaged ({error})"
        raise DataError(
            f"the compressed file {fault}.", place=str(path), remedy="Download or copy it again."
        ) from None
    except OSError as error:
        raise _unreadable(path, error) from None


def _refuse_other_archives(path: Path, start: bytes) -> None:
    for magic, name in _OTHER_ARCHIVES.items():
        if start.startswith(magic):
            raise DataError(
                f"the file is packed with {name}.", place=str(path), remedy="Unpack it, or use gzip."
            )


def _unreadable(path: Path, error: OSError) -> DataError:
    return DataError(
        f"the file cannot be read: {error.strerror or error}.",
        place=str(path),
        remedy="Check the path and its permissions.",
    )
