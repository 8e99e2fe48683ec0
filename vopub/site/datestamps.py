"""SITE/registry.json: when each record was made and last changed. It outlives a resource."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from vopub.errors import SiteError
from vopub.site.output_file import write_file

REGISTRY_FILE = "registry.json"
REGISTRY_FORMAT = 1


@dataclass(frozen=True)
class Stamp:
    """`digest` is that of the record's XML, and empty once the record is deleted."""

    created: str
    updated: str
    digest: str


def timestamp() -> str:
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"


def restamped(earlier: Stamp | None, digest: str) -> Stamp:
    """A change is dated when it is first seen, so no harvest that came before can be later than it."""
    if earlier is None:
        return Stamp(now := timestamp(), now, digest)
    return earlier if earlier.digest == digest else Stamp(earlier.created, timestamp(), digest)


def read_stamps(site: Path) -> dict[str, Stamp]:
    """By identifier, in lower case. Raises SiteError."""
    path = site / REGISTRY_FILE
    try:
        content = json.loads(path.read_bytes())
        if content["format"] > REGISTRY_FORMAT:
            message = (
                f"this has format {content['format']}, but this vopub reads only up to {REGISTRY_FORMAT}."
            )
            raise SiteError(message, place=str(path), remedy="Upgrade vopub.")
        return {identifier: Stamp(**stamp) for identifier, stamp in content["records"].items()}
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        remedy = "Restore it from a backup. Without it, registries do not learn which records were removed."
        raise SiteError("the registry's state cannot be read.", place=str(path), remedy=remedy) from error


@contextmanager
def changing_stamps(site: Path) -> Iterator[dict[str, Stamp]]:
    """Processes take turns, and what the block changes is saved."""
    from filelock import FileLock

    try:
        with FileLock(site / ".registry.lock"):
            stamps = read_stamps(site)
            before = dict(stamps)
            yield stamps
            if stamps != before:
                records = {identifier: asdict(stamp) for identifier, stamp in sorted(stamps.items())}
                text = json.dumps({"format": REGISTRY_FORMAT, "records": records}, indent=1)
                write_file(site / REGISTRY_FILE, [text.encode()], durable=True)
    except OSError as error:
        message = f"the registry's state cannot be written: {error.strerror}."
        raise SiteError(
            message, place=str(site), remedy="Check the permissions and the free space."
        ) from error
