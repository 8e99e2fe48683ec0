"""Read a descriptor, and report everything that is wrong with it in one run."""

import codecs
from dataclasses import dataclass
from pathlib import Path

from vopub.bundled import bundled_folder
from vopub.descriptor.checks import check_descriptor
from vopub.descriptor.column_checks import has_unknown_unit
from vopub.descriptor.findings import Finding, KeyPath
from vopub.descriptor.model import FORMAT_VERSION, Column, Descriptor
from vopub.descriptor.shapes import Fitter
from vopub.descriptor.yaml_tree import Node, read_tree
from vopub.errors import DescriptorError, Problem

_MAX_BYTES = 20_000_000


@dataclass(frozen=True)
class LoadedDescriptor:
    """A sound descriptor, where it came from, and what its author should still know."""

    descriptor: Descriptor
    path: Path
    notices: tuple[Problem, ...] = ()


def bundled_descriptors() -> dict[str, Path]:
    """The descriptors that ship with vopub, by resource name."""
    return {path.stem: path for path in sorted(bundled_folder("resdescriptors").glob("*.yaml"))}


def load_descriptor(path: Path) -> LoadedDescriptor:
    """Raises DescriptorError, with all problems."""
    return parse_descriptor(_read_text(path), str(path))


def parse_descriptor(text: str, place: str) -> LoadedDescriptor:
    """`place` names the text in messages. Raises DescriptorError, with all problems."""
    tree = read_tree(text, place)
    _refuse_newer_format(tree.root, place)
    fitter = Fitter()
    descriptor = fitter.part(Descriptor, tree.root)
    findings = fitter.findings + [
        finding for finding in check_descriptor(descriptor) if not _is_within(finding.path, fitter.spoilt)
    ]
    errors = tree.problems + [_located(item, tree.root, place) for item in findings if not item.is_notice]
    if errors:
        raise DescriptorError(_in_order(errors))
    notices = _in_order([_located(finding, tree.root, place) for finding in findings])
    return LoadedDescriptor(_without_unknown_units(descriptor), Path(place), notices)


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        message = f"the descriptor cannot be read: {error.strerror}."
        raise DescriptorError(
            message, place=str(path), remedy="Check the path and its permissions."
        ) from None
    if len(content) > _MAX_BYTES:
        raise DescriptorError(
            "this is too large to be a descriptor.",
            place=str(path),
            remedy="Name the YAML file, not the data.",
        )
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise DescriptorError(
            f"this is not {encoding.upper()} text.", place=f"{path}:{line}", remedy="Save the file as UTF-8."
        ) from None


def _refuse_newer_format(root: Node, place: str) -> None:
    """A newer format may have other keys, so nothing else is worth saying of it."""
    node = root.closest(("format",))
    try:
        version = float(node.value) if node is not root and isinstance(node.value, str) else 0
    except ValueError:
        return
    if version > FORMAT_VERSION:
        raise DescriptorError(
            f"the descriptor has format {node.value}, but this vopub reads only up to {FORMAT_VERSION}.",
            place=f"{place}:{node.line}",
            remedy="Upgrade vopub.",
        )


def _is_within(path: KeyPath, parents: set[KeyPath]) -> bool:
    return any(path[:length] in parents for length in range(len(path) + 1))


def _located(finding: Finding, root: Node, place: str) -> tuple[int, Problem]:
    path, message = finding.path, finding.message
    if path[2:3] == ("columns",) and len(path) > 4:
        name = root.closest((*path[:4], "name")).value
        if name and isinstance(name, str):
            message = f"column {name}: {message}"
    line = root.closest(path).line
    return line, Problem(message, f"{place}:{line}", finding.remedy)


def _in_order(problems: list[tuple[int, Problem]]) -> tuple[Problem, ...]:
    return tuple(dict.fromkeys(problem for _, problem in sorted(problems, key=lambda entry: entry[0])))


def _without_unknown_units(descriptor: Descriptor) -> Descriptor:
    tables = tuple(
        table.model_copy(update={"columns": tuple(map(_with_unknown_unit_in_note, table.columns))})
        for table in descriptor.tables
    )
    return descriptor.model_copy(update={"tables": tables})


def _with_unknown_unit_in_note(column: Column) -> Column:
    """A client would misread an unknown unit as a prefix and a rest (VOUnits section 2.2)."""
    if not has_unknown_unit(column):
        return column
    return column.model_copy(update={"unit": None, "note": f"Unit: {column.unit}. {column.note}".strip()})
