"""Saving a cone that is half built, and taking it up again.

A checkpoint is one line of JSON, then the arrays `starts`, `words` and `tight` as little-endian 64-bit integers,
and then the SHA-256 digest of all that. The JSON holds the format's version and a digest of the rays.
"""

import hashlib
import json
import time
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from polytri.errors import DataWarning, InputError, naming
from polytri.files import FilePath, write_atomically
from polytri.polyhedra.hull.engines.native.cone import Cone
from polytri.polyhedra.hull.engines.native.packed_rows import PackedRows
from polytri.polyhedra.hull.engines.native.workers import pieces

VERSION = 1

INTERVAL = 60.0
"""Seconds between two saves, or ten times as long as the last save took if that is more."""

_KIND = "polytri facets checkpoint"
_WORDS_PER_PIECE = 2**20
_LONGEST_HEADER = 1000
_DIGEST_BYTES = 32


class Checkpoint:
    """The file in which the work on these rays is saved."""

    def __init__(self, path: FilePath, rays: Sequence[Sequence[int]]) -> None:
        self._path = path
        digest = hashlib.sha256()
        for ray in rays:
            digest.update(f"{','.join(map(hex, ray))};".encode())
        self._rays = digest.hexdigest()
        self._due = time.monotonic() + INTERVAL
        self._saved_rays = 0

    def load(self) -> Cone | None:
        """The saved cone, or None if there is no file yet, or an empty one."""
        file = Path(self._path)
        with naming(self._path):
            try:
                if not file.exists() or file.stat().st_size == 0:
                    return None
                with file.open("rb") as stream:
                    cone = self._read(stream, file.stat().st_size)
            except OSError as error:
                raise InputError(f"cannot read the checkpoint ({error.strerror}); check the path") from None
        self._saved_rays = cone.inserted
        return cone

    def save_if_due(self, cone: Cone) -> None:
        """Save if the last save was long enough ago."""
        if time.monotonic() >= self._due:
            self.save(cone)

    def save(self, cone: Cone) -> None:
        """Replace the file in one step, unless it already holds this cone.

        If the first save fails, that is an error. If a later one does, as on a full disk, the work goes on.
        """
        if not cone.is_whole or cone.inserted == self._saved_rays:
            return
        started = time.monotonic()
        try:
            write_atomically(self._path, self._with_digest(cone))
            self._saved_rays = cone.inserted
        except InputError as error:
            if not self._saved_rays:
                raise
            warnings.warn(f"the checkpoint was not updated: {error}", DataWarning, stacklevel=2)
        finished = time.monotonic()
        self._due = finished + max(INTERVAL, 10 * (finished - started))

    def _with_digest(self, cone: Cone) -> Iterator[bytes]:
        digest = hashlib.sha256()
        for piece in self._content(cone):
            digest.update(piece)
            yield piece
        yield digest.digest()

    def _content(self, cone: Cone) -> Iterator[bytes]:
        arrays = [cone.rows.starts.view(np.uint64), cone.rows.words, cone.tight.ravel()]
        header = {
            "kind": _KIND,
            "version": VERSION,
            "rays": self._rays,
            "size": cone.rows.size,
            "bits": cone.bits,
            "inserted": cone.inserted,
            "lengths": [len(array) for array in arrays],
        }
        yield json.dumps(header).encode() + b"\n"
        for array in arrays:
            for piece in pieces(len(array), _WORDS_PER_PIECE):
                yield array[piece].astype("<u8", copy=False).tobytes()

    def _read(self, stream: BinaryIO, file_size: int) -> Cone:
        line = stream.readline(_LONGEST_HEADER)
        header = self._checked_header(line)
        damaged = InputError("the checkpoint is damaged; delete it to start again")
        lengths = header.get("lengths")
        if not (isinstance(lengths, list) and all(type(length) is int and length > 0 for length in lengths)):
            raise damaged
        if file_size != len(line) + 8 * sum(lengths) + _DIGEST_BYTES:
            raise damaged
        digest = hashlib.sha256(line)
        arrays = [np.empty(length, "<u8") for length in lengths]
        for array in arrays:
            stream.readinto(array.data)  # type: ignore[attr-defined]
            digest.update(array.data)
        if stream.read() != digest.digest():
            raise damaged
        starts, words, tight = (array.astype(np.uint64, copy=False) for array in arrays)
        rows = PackedRows(header["size"], words, starts.astype(np.int64))
        return Cone(rows, tight.reshape(len(rows), -1), header["bits"], header["inserted"])

    def _checked_header(self, line: bytes) -> dict[str, Any]:
        try:
            header = json.loads(line)
        except (ValueError, RecursionError):
            header = None
        if not isinstance(header, dict) or header.get("kind") != _KIND:
            raise InputError("this file is no checkpoint, and was left as it is; give the checkpoint another name")
        if header.get("version") != VERSION:
            raise InputError("the checkpoint has a newer format; update polytri, or delete it to start again")
        if header.get("rays") != self._rays:
            raise InputError("the checkpoint is for other points, or another order of them; give it another name")
        return header
