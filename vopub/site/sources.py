"""Find the descriptor that a SOURCE argument means."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from vopub.descriptor.loader import bundled_descriptors, load_descriptor
from vopub.descriptor.model import Descriptor, Table
from vopub.engines.interface import Engine
from vopub.errors import DescriptorError, Problem, SiteError
from vopub.names import is_plain, mended, nearest
from vopub.site.settings import SETTINGS_FILE

_SUFFIXES = (".yaml", ".yml")


@dataclass(frozen=True)
class Source:
    """A descriptor, and the folder in which its data is looked for unless the user names another."""

    descriptor: Descriptor
    folder: Path
    notices: tuple[Problem, ...] = ()
    bundled: bool = False


def resolve_source(source: str | os.PathLike[str], engine: Engine | None) -> Source:
    """A descriptor file, or a folder with one, wins over a name, and an imported name over a bundled one.

    So a folder `hipparcos` that holds only data is read with the bundled descriptor of that name.
    """
    path, name = Path(source), os.fspath(source).lower().rstrip("/")
    file = _descriptor_file(path)
    if file:
        return _loaded(file, file.parent)
    folder = path if path.is_dir() else Path()
    bundled = bundled_descriptors()
    try:
        manifest = engine.manifest(name) if engine else None
    except SiteError:
        if name not in bundled:
            raise
        manifest = None
    if manifest and not (manifest.bundled and name in bundled):
        return Source(manifest.descriptor, folder)
    if name in bundled:
        return _loaded(bundled[name], folder)
    if path.is_dir():
        raise DescriptorError(
            "this folder holds no descriptor.",
            place=str(path),
            remedy="Name a descriptor or a resource, and give this folder as --data.",
        )
    names = sorted({*bundled, *(engine.names() if engine else ())})
    close = nearest(name, names)
    raise DescriptorError(
        f'"{os.fspath(source)}" is not a file, a folder or the name of a resource.',
        remedy=f"Did you mean {close}?" if close else f"The resources are: {', '.join(names)}.",
    )


def _loaded(file: Path, folder: Path) -> Source:
    loaded = load_descriptor(file)
    return Source(loaded.descriptor, folder, loaded.notices, file in bundled_descriptors().values())


def _descriptor_file(path: Path) -> Path | None:
    try:
        if not path.is_dir():
            if path.suffix.lower() in _SUFFIXES:
                return path
            if path.exists():
                raise DescriptorError(
                    "this is not a descriptor, whose name would end in .yaml.",
                    place=str(path),
                    remedy="Name a descriptor or a resource, and give a data file as --data.",
                )
            return None
        files = sorted(file for file in path.iterdir() if _may_be_descriptor(file))
    except OSError as error:
        raise DescriptorError(
            f"this cannot be read: {error.strerror}.",
            place=str(path),
            remedy="Check the path and its permissions.",
        ) from error
    if len(files) > 1:
        raise DescriptorError(
            f"this folder holds several descriptors: {', '.join(file.name for file in files)}.",
            place=str(path),
            remedy="Name one of them.",
        )
    return files[0] if files else None


def _may_be_descriptor(file: Path) -> bool:
    return file.suffix.lower() in _SUFFIXES and file.name != SETTINGS_FILE and not file.name.startswith(".")


def renamed(source: Source, name: str) -> Source:
    """The resource under another name, which its links and examples then use too."""
    old = source.descriptor
    if name == old.name:
        return source
    if not is_plain(name):
        raise DescriptorError(
            f'"{name}" cannot name a resource, since it would need quotes in ADQL.',
            remedy=f"Use a name such as {mended(name)}.",
        )
    if name.upper() in ("TAP_SCHEMA", "TAP_UPLOAD"):
        raise DescriptorError(f"TAP keeps the name {name} for itself.", remedy="Choose another name.")
    tables = "|".join(table.name for table in old.tables)
    # The first alternative passes over string literals.
    mention = re.compile(rf"""('[^']*')|(?<![\w."])("?){old.name}\2(?=\s*\.\s*"?(?:{tables})\b)""", re.I)

    def updated(text: str) -> str:
        return mention.sub(lambda found: found[1] or name, text)

    def relinked(table: Table) -> Table:
        keys = tuple(key.model_copy(update={"table": updated(key.table)}) for key in table.foreign_keys)
        return table.model_copy(update={"foreign_keys": keys})

    examples = tuple(example.model_copy(update={"query": updated(example.query)}) for example in old.examples)
    changes = {"name": name, "tables": tuple(map(relinked, old.tables)), "examples": examples}
    return replace(source, descriptor=old.model_copy(update=changes), bundled=False)
