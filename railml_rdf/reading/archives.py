"""Unpacks gzip and zip as streams, and refuses those that expand beyond reason."""

import lzma
import re
import tempfile
import zipfile
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from railml_rdf.errors import InputError, reason
from railml_rdf.reading import limits
from railml_rdf.runtime.notices import printable
from railml_rdf.runtime.scratch import explaining_lack_of_room

_XML_MEMBER = re.compile(r"\.(xml|railml\d?)$", re.IGNORECASE)
_RAILML_ROOT = re.compile(rb"[<:]railml[\s>/]", re.IGNORECASE)
DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
    OverflowError,
    NotImplementedError,
)


def unpack(
    name: str, chunks: Iterator[bytes], *, is_zip: bool
) -> Iterator[tuple[str | None, Iterator[bytes]]]:
    """Yields each document with its member name, which is None if the archive has only one."""
    if is_zip:
        yield from _unzip(name, chunks)
    else:
        yield None, _read_ahead(_gunzip(name, chunks))


def _check_expansion(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(limits.FREE_EXPANSION_BYTES, packed * limits.MAX_EXPANSION_RATIO):
        cause = f"the archive expands to more than {limits.MAX_EXPANSION_RATIO} times its size"
        advice = "if you trust it, unpack it first"
        raise InputError(name, None, f"{cause}, which is the limit; {advice}")


@contextmanager
def _explaining(name: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        raise InputError(name, None, f"the archive cannot be read: {reason(error)}") from error


def _gunzip(name: str, chunks: Iterator[bytes]) -> Iterator[bytes]:
    packed = unpacked = 0
    inflater = zlib.decompressobj(wbits=31)
    with _explaining(name):
        for data in chunks:
            while data:
                if inflater.eof:  # Another member follows, or zero padding.
                    if not (data := data.lstrip(b"\0")):
                        break
                    inflater = zlib.decompressobj(wbits=31)
                chunk = inflater.decompress(data, limits.CHUNK_BYTES)
                rest = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
                packed += len(data) - len(rest)
                unpacked += len(chunk)
                _check_expansion(name, packed, unpacked)
                data = rest
                if chunk:
                    yield chunk
    if not inflater.eof:
        raise InputError(name, None, "the archive is cut short")


def _read_ahead(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Unpacks past the free allowance first, so that a bomb is refused before it is parsed."""
    held: deque[bytes] = deque()
    size = 0
    for chunk in chunks:
        held.append(chunk)
        size += len(chunk)
        if size > limits.FREE_EXPANSION_BYTES:
            break
    while held:
        yield held.popleft()
    yield from chunks


def _unzip(name: str, chunks: Iterator[bytes]) -> Iterator[tuple[str | None, Iterator[bytes]]]:
    # A zip's directory is at its end, and the source may be a pipe.
    with explaining_lack_of_room(), tempfile.SpooledTemporaryFile(limits.CHUNK_BYTES) as spool:
        for chunk in chunks:
            spool.write(chunk)
        size = spool.tell()
        with _explaining(name):
            archive = zipfile.ZipFile(spool)
            members = _railml_members(name, archive, size)
        for member in members:
            shown = printable(member.filename) if len(members) > 1 else None
            yield shown, _member_chunks(name, archive, member)


def _railml_members(name: str, archive: zipfile.ZipFile, size: int) -> list[zipfile.ZipInfo]:
    if len(archive.filelist) > limits.MAX_ARCHIVE_MEMBERS:
        cause = f"the archive has more than {limits.MAX_ARCHIVE_MEMBERS:,} members, the limit"
        raise InputError(name, None, cause)
    files = [
        member
        for member in archive.filelist
        if not member.filename.endswith("/")
        and not PurePosixPath(member.filename).name.startswith("._")
    ]
    members = files if len(files) == 1 else [f for f in files if _XML_MEMBER.search(f.filename)]
    _check_expansion(name, size, sum(member.file_size for member in members))
    for member in members:
        if member.flag_bits & 1:
            raise InputError(name, None, "the archive is encrypted; unpack it first")
        # zipfile cannot bound the memory of the other methods.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(name, None, "the archive is not packed with deflate; unpack it first")
    if len(members) > 1:
        members = [member for member in members if _may_be_railml(archive, member)]
    if not members:
        raise InputError(name, None, "the archive holds no railML file (*.xml or *.railml)")
    return members


def _may_be_railml(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    if not member.filename.lower().endswith(".xml"):
        return True
    with archive.open(member) as stream:
        head = stream.read(limits.CHUNK_BYTES).replace(b"\0", b"")
    return bool(_RAILML_ROOT.search(head)) or b"railml.org/schemas/" in head


def _member_chunks(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    with _explaining(name), archive.open(member) as stream:
        while chunk := stream.read(limits.CHUNK_BYTES):
            yield chunk
