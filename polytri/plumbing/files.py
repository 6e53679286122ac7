"""Reading text however it was saved, and writing it atomically."""

import codecs
import os
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from polytri.errors import InputError, TimeLimitReached, naming, unknown

FilePath = str | os.PathLike[str]
PICTURES = (".png", ".svg", ".pdf")

_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an old Office file, such as .xls",
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF file",
    b"\x89PNG": "a picture",
    b"\x93NUMPY": "a numpy array",
    b"PAR1": "a Parquet file",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")


def read_bytes(path: FilePath) -> bytes:
    """The file's content. The caller adds the file's name to errors, with `naming`."""
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror}); check the path") from None
    except (TypeError, ValueError):
        raise InputError("this is no file name; give the path of a file") from None


def decode(data: bytes, declared: str = "utf-8", fallback: str | None = None) -> str:
    """Text with LF line ends, from UTF-8, UTF-16, UTF-32 or the `declared` encoding; failing that, the `fallback`."""
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}, not text; save it as UTF-8 text")
    encoding = _evident_encoding(data)
    if encoding is None and b"\0" in data:
        raise InputError("this is a binary file, not text; save it as UTF-8 text")
    try:
        text = data.decode(encoding or declared)
    except UnicodeDecodeError as error:
        if fallback and not encoding:
            return decode(data, fallback)
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not {error.encoding} text; save the file as UTF-8") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {declared!r}; save the file as UTF-8") from None
    if len(_CONTROL.findall(text, 0, 1000)) > 2:
        raise InputError("this is a binary file, not text; save it as UTF-8 text")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _evident_encoding(data: bytes) -> str | None:
    """The encoding in which the first four bytes are a byte-order mark, or Latin letters padded with zeros."""
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):  # UTF-32's mark begins with UTF-16's
        start = data[:4].decode(encoding, errors="replace")
        if start.startswith("\ufeff") or (len(data) >= 4 and re.fullmatch("[\x01-\xff]+", start)):
            return encoding
    return None


def read_text(path: FilePath, fallback: str | None = None) -> str:
    """The file's text; see `decode`."""
    return decode(read_bytes(path), fallback=fallback)


def check_writable(path: FilePath) -> None:
    """Fail before a long computation, not after it, if `path` cannot be written."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: is a folder; give a file name")
    if not target.parent.is_dir():
        raise InputError(f"{path}: the folder {target.parent} does not exist; create it first")


def checked_suffix(path: FilePath, known: Collection[str]) -> str:
    """The extension of a file that is about to be written, which must be one of `known`."""
    check_writable(path)
    if (suffix := Path(path).suffix.lower()) not in known:
        with naming(path):
            raise unknown("extension", suffix, known)
    return suffix


def write_atomically(path: FilePath, content: str | bytes | Iterable[str | bytes]) -> None:
    """Replace the file in one step: a reader, or a crash, sees the old content or the new.

    Content that is too large to hold in memory may come piece by piece.
    """
    check_writable(path)
    target = Path(path).resolve()
    draft = target.with_name(f".{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            for piece in [content] if isinstance(content, str | bytes) else content:
                stream.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except TimeLimitReached:  # an OSError too, but no fault of the file
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot write ({error.strerror}); choose another place") from None
    finally:
        draft.unlink(missing_ok=True)
