"""Decodes users' text files."""

import codecs
import gzip
import zlib
from pathlib import Path

from standoff.errors import InputError
from standoff.formats.decoding.file_view import require_in_view, unsaved_content

MAX_TEXT_BYTES = 512 * 2**20
NAME_ENCODING = 'Save it as UTF-8, or name its encoding in the study, such as encoding = "cp1252".'
GZIP_SIGNATURE = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit_bytes: int = MAX_TEXT_BYTES) -> bytes:
    """A file's content, unpacked if it is gzipped, or a message that says why it cannot be had."""
    is_too_large = bool(first_bytes(path, 1)) and _size_bytes(path) > limit_bytes
    if is_too_large or len(content := first_bytes(path, limit_bytes + 1)) > limit_bytes:
        raise InputError(
            f"{path}: its content is larger than the limit of {limit_bytes // 2**20} MiB. Split it."
        )
    return content


def _size_bytes(path: Path) -> int:
    return path.stat().st_size if (content := unsaved_content(path)) is None else len(content)


def first_bytes(path: Path, count: int) -> bytes:
    """The start of a file's content, unpacked if it is gzipped."""
    require_in_view(path)
    if (content := unsaved_content(path)) is not None:
        return content[:count]
    try:
        with path.open("rb") as file:
            source = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(GZIP_SIGNATURE) else file
            chunks = []
            while count > 0 and (chunk := source.read(min(count, 2**24))):
                chunks.append(chunk)
                count -= len(chunk)
            return b"".join(chunks)
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"{path}: the gzipped file is damaged or cut short. Fetch it again.") from error
    except FileNotFoundError as error:
        raise InputError(
            f"{path}: the file cannot be read, as there is none of this name. Check the path."
        ) from error
    except OSError as error:
        raise InputError(f"{path}: the file cannot be read ({error.strerror}). Check the path.") from error


def has_byte_order_mark(content: bytes) -> bool:
    return content.startswith(tuple(mark for mark, _ in _MARKS))


def unicode_encoding(content: bytes) -> str:
    """The Unicode encoding that a byte-order mark or the zero bytes show; otherwise UTF-8."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode(content: bytes, name: object, encoding: str | None = None, fix: str = "Save it as UTF-8.") -> str:
    """Text with Unix line ends. A byte-order mark outranks the `encoding`, since the file was saved anew."""
    if encoding is None or has_byte_order_mark(content):
        encoding = unicode_encoding(content)
    try:
        text = content.decode(encoding)
    except LookupError as error:
        raise InputError(f'{name}: "{encoding}" is not an encoding. Use a name such as "cp1252".') from error
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{name}, line {line}: the text is not {encoding.upper()}. {fix}") from error
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
