"""Opens ZIP archives, within limits."""

import errno
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from standoff.errors import InputError
from standoff.formats.decoding.file_view import also_within

MAX_EXPANDED_BYTES, MAX_MEMBERS = 2 * 2**30, 10_000


@contextmanager
def opened_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """The archive, if it keeps to the limits. `zipfile` reads no more than a member declares."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > MAX_MEMBERS or sum(one.file_size for one in members) > MAX_EXPANDED_BYTES:
                raise InputError(
                    f"{path}: it expands beyond the limit of {MAX_EXPANDED_BYTES // 2**30} GiB or "
                    f"{MAX_MEMBERS:,} files. Unpack it, and name the one file that is needed."
                )
            if any(one.flag_bits & 1 for one in members):
                raise InputError(
                    f"{path}: it is locked with a password. Unpack it, and name the file inside."
                )
            yield archive
    except NotImplementedError as error:
        raise InputError(
            f"{path}: it is packed by a method that Standoff lacks. Unpack it, and name the file inside."
        ) from error
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, UnicodeError) as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise InputError(f"{path}: the temporary folder has no room to unpack it. Free some.") from error
        raise InputError(
            f"{path}: the archive cannot be unpacked, as it is damaged or cut short. Fetch it again."
        ) from error


@contextmanager
def unpacked(path: Path, suffixes: Collection[str]) -> Iterator[dict[str, Path]]:
    """Temporary copies of the members with these suffixes, by their names in the archive."""
    with tempfile.TemporaryDirectory(prefix="standoff-") as folder:
        with opened_archive(path) as archive:
            # macOS adds a hidden twin of each file.
            names = [
                name
                for name in sorted(archive.namelist())
                if not name.endswith("/") and not Path(name).name.startswith(".")
            ]
            files = {
                name: Path(archive.extract(name, folder))
                for name in names
                if Path(name.lower().removesuffix(".gz")).suffix in suffixes
            }
        if not files and any(name.lower().endswith(".zip") for name in names):
            raise InputError(f"{path}: it holds another archive, and only one level is opened. Unpack it.")
        try:
            with also_within(Path(folder)):
                yield files
        except InputError as error:
            raise InputError(str(error).replace(folder, str(path))) from error
