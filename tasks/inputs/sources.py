"""Finding the files that a user named, here or on S3, and getting at their bytes."""

import glob
import gzip
import os
import shutil
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath
from typing import IO, Any
from uuid import uuid4

import duckdb

from adcarry.tasks.errors import InputError, PassingFault

DATA_SUFFIXES = {".csv", ".tsv", ".txt", ".parquet", ".pq", ".json", ".jsonl", ".ndjson", ".xlsx"}
LARGEST_UNPACKING_RATIO = 500
S3 = "s3://"


@dataclass(frozen=True)
class Source:
    """One file, by the name that the user knows it by."""

    name: str
    location: str
    """The same for every name of one file, and in any working directory."""
    size: int

    @property
    def is_remote(self) -> bool:
        return self.location.startswith(S3)

    def open(self) -> IO[bytes]:
        if self.is_remote:
            return s3().open(self.location.removeprefix(S3), "rb")  # type: ignore[no-any-return]
        return Path(self.location).open("rb")

    def head(self, scratch: Path) -> "Source | None":
        """As little of the file as shows its columns; None if that takes all of it."""
        with reading(self.name), self.open() as file:
            start = file.read(1 << 18)
        if start.startswith(b"PAR1"):
            return self
        if (
            start.startswith((b"\x1f\x8b", b"PK"))
            or start.lstrip(b"\xef\xbb\xbf \r\n")[:1] in b"[{"
        ):
            return None
        (sample := scratch / uuid4().hex).write_bytes(start)
        return Source(self.name, str(sample), len(start))

    def unpacked(self, scratch: Path) -> Path:
        """A local file with the contents, gunzipped: the file itself wherever possible."""
        path = Path(self.location)
        if self.is_remote:
            path = scratch / uuid4().hex
            with self.open() as remote, path.open("wb") as local:
                shutil.copyfileobj(remote, local)
        with path.open("rb") as packed:
            if packed.read(2) != b"\x1f\x8b":
                return path
        plain = scratch / uuid4().hex
        with gzip.open(path) as unpacking, plain.open("wb") as target:
            while chunk := unpacking.read(1 << 22):
                target.write(chunk)
                if target.tell() > max(LARGEST_UNPACKING_RATIO * self.size, 1 << 26):
                    raise InputError(
                        f"{self.name}: unpacks to over {LARGEST_UNPACKING_RATIO} times its size, "
                        "which no log does. If it is one, gunzip it first."
                    )
        return plain


@cache
def s3() -> Any:
    """S3, as the usual AWS variables and files configure it."""
    from fsspec.implementations.arrow import ArrowFSWrapper
    from pyarrow.fs import S3FileSystem

    # The instance's metadata service is an address that the user did not name.
    os.environ.setdefault("AWS_EC2_METADATA_DISABLED", "true")
    endpoint = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
    return ArrowFSWrapper(S3FileSystem(endpoint_override=endpoint))


def find(patterns: Sequence[str]) -> list[Source]:
    """The files that names, folders and globs stand for, each once."""
    found: dict[str, Source] = {}
    for pattern in patterns:
        if "://" in pattern and not pattern.startswith(S3):
            raise InputError(f"{pattern.split('://')[0]}://: only local files and s3:// are read.")
        if pattern.startswith(S3) and "@" in pattern.split("/")[2]:
            raise InputError("s3://: give credentials in the AWS variables, not in the address.")
        with reading(pattern):
            matches = _remote(pattern) if pattern.startswith(S3) else _local(pattern)
        if not matches:
            raise InputError(
                f"{pattern}: no such file, and no CSV, TSV, parquet, JSON or xlsx file in it or "
                "matching it. Check the path."
            )
        for source in sorted(matches, key=lambda match: match.name):
            found.setdefault(source.location, source)
    return list(found.values())


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Sort whatever goes wrong with a file into bad input and faults worth another try."""
    try:
        yield
    except (PassingFault, duckdb.OutOfMemoryException, duckdb.InterruptException):
        raise
    except (duckdb.Error, OSError, EOFError, zlib.error, UnicodeError) as error:
        cause = str(error).strip().partition("\n")[0][:200]
        refused = ("ACCESS_DENIED", "NO_SUCH_BUCKET", "INVALID_ACCESS_KEY", "SIGNATURE_DOES_NOT")
        if isinstance(error, PermissionError | FileNotFoundError) or any(
            w in cause for w in refused
        ):
            raise InputError(
                f"{name}: cannot be opened ({cause}). Check the path and your access."
            ) from None
        passing = ("AWS Error", "No space left", "Input/output error", "Stale file")
        if getattr(error, "errno", None) or any(word in cause for word in passing):
            raise PassingFault(f"{name}: {cause}") from None
        raise InputError(f"{name}: is damaged or cut short ({cause}). Export it again.") from None


def _local(pattern: str) -> list[Source]:
    named = Path(pattern).expanduser()
    if named.exists() and not (named.is_file() or named.is_dir()):
        raise InputError(
            f"{pattern}: is a pipe or a device, and logs are read twice. Save it first."
        )
    matches = [named] if named.exists() else map(Path, glob.glob(str(named), recursive=True))  # noqa: PTH207
    paths: list[Path] = []
    for match in matches:
        if match.is_dir():
            paths += [
                path for path in match.rglob("*") if _is_data(path.relative_to(match).as_posix())
            ]
        elif match == named or not match.name.startswith(("_SUCCESS", "~$")):
            paths.append(match)
    return [
        Source(str(path), str(path.resolve()), path.stat().st_size)
        for path in paths
        if path.is_file()
    ]


def _remote(pattern: str) -> list[Source]:
    path = pattern.removeprefix(S3).rstrip("/")
    if glob.has_magic(path):
        entries = s3().glob(path, detail=True)
    else:
        inside = s3().find(path, detail=True)
        entries = {n: entry for n, entry in inside.items() if n == path or _is_data(n[len(path) :])}
    return [
        Source(S3 + name, S3 + name, e["size"])
        for name, e in entries.items()
        if e["type"] == "file"
    ]


def _is_data(relative: str) -> bool:
    """Whether a file in a folder is data, rather than a marker, a checksum or a lock."""
    path = PurePosixPath(relative.lower().removesuffix(".gz"))
    hidden = any(part.startswith((".", "_", "~$")) and "=" not in part for part in path.parts)
    return path.suffix in DATA_SUFFIXES and not hidden
