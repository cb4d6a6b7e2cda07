"""Decides whether an output may replace a railML file.

A command that writes railML ends it with a seal: a comment with the command's name and a digest of
all that stands before. Only that command may replace the file, and only while the digest holds.

A seal would be a changed line in every comparison of two files. Where that matters, the digest is
noted in the user's cache instead.
"""

import gzip
import hashlib
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO

from railml_rdf.rdf.namespaces import class_name
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.archives import DAMAGE
from railml_rdf.reading.events import SEAL
from railml_rdf.reading.limits import CHUNK_BYTES
from railml_rdf.runtime import scratch

_Content = IO[bytes] | gzip.GzipFile

# Stray text before a document, such as a line of a log, does not hide it.
_START = re.compile(rb"[\s\xef\xbb\xbf\xfe\xff]*(?=<|\Z)|[^<]{0,99}(?=<[?!]|<(?i:railml)\s)")
_PROLOG = re.compile(
    rb"""(?:[^<]+|<!--.*?-->|<\?.*?\?>|<!(?!--)(?:"[^"]*"|'[^']*'|[^<>"'])*+(?=[<>]))*+""",
    re.DOTALL,
)
_ROOT = re.compile(rb"<(?:([^\s<>/:]+):(?=\w+\s))?(\w+)(?=\s|/?>)([^<]*)")
_ROOT_NAMES = ("railml", "infrastructure", "interlocking", "rollingstock", "timetable")


def marked(chunks: Iterable[bytes], command: str, *, has_seal: bool) -> Iterator[bytes]:
    """Yields a document's chunks and then its seal, or else notes their digest if it can."""
    digest = hashlib.sha256()
    for chunk in chunks:
        digest.update(chunk)
        yield chunk
    if has_seal:
        yield _seal(command, digest.hexdigest())
        return
    with suppress(OSError, RuntimeError):
        note = _note(command, digest.hexdigest())
        note.parent.mkdir(parents=True, exist_ok=True)
        note.touch()


def why_kept(path: Path, command: str | None) -> str | None:
    """Says what the file is, if it must not be replaced. `command` may replace its own result."""
    with path.open("rb") as file:
        start = file.peek(4)
        try:
            if start.startswith(b"PK\x03\x04"):
                return "an archive with a railML file" if _holds_railml(file) else None
            content = gzip.GzipFile(fileobj=file) if start.startswith(b"\x1f\x8b") else file
            if not _is_railml(content):
                return None
            if not command:
                return "a railML file"
            content.seek(0)
            if _is_own(content, command):
                return None
        except (*DAMAGE, RuntimeError):  # zipfile raises the latter for an encrypted member.
            return "an archive that cannot be read, and may hold railML"
    return (
        f"a railML file that was edited since {command} wrote it, or that {command} does not know"
    )


def _seal(command: str, digest: str) -> bytes:
    return f"<!--{SEAL}{command}, SHA-256 {digest} -->\n".encode()


def _note(command: str, digest: str) -> Path:
    return scratch.cache() / "written" / f"{command.replace(' ', '-')}-{digest}"


def _is_own(content: _Content, command: str) -> bool:
    digest, tail = hashlib.sha256(), b""
    size = len(_seal(command, digest.hexdigest()))
    for chunk in iter(partial(content.read, CHUNK_BYTES), b""):
        # Git may have turned the line ends into CRLF, which is no edit.
        tail += chunk.replace(b"\r", b"")
        digest.update(tail[:-size])
        tail = tail[-size:]
    if tail == _seal(command, digest.hexdigest()):
        return True
    digest.update(tail)
    with suppress(OSError, RuntimeError):
        return _note(command, digest.hexdigest()).exists()
    return False


def _holds_railml(file: IO[bytes]) -> bool:
    with zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            with archive.open(member) as content:
                if _is_railml(content):
                    return True
    return False


def _is_railml(content: _Content) -> bool:
    """Judges by the root element. No parser is used, since a faulty file must be kept too."""
    root = _ROOT.match(_from_root(content))
    if not root:
        return False
    prefix, name, attributes = root[1], root[2].decode(), root[3]
    if name.lower() in _ROOT_NAMES:
        return True
    declaration = rb"\sxmlns%s\s*=\s*[\"']([^\"']+)" % re.escape(b":" + prefix if prefix else b"")
    if namespace := re.search(declaration, attributes):
        return b"railml.org/schemas/" in namespace[1]
    # A fragment without a namespace, such as <bufferStop> or <bufferStops>.
    return not vocabulary().rail_names.isdisjoint(map(class_name, (name, name.removesuffix("s"))))


def _from_root(content: _Content) -> bytes:
    """Returns some text from the first start tag on, or nothing if this is not XML."""
    head = rest = b""
    while more := content.read(max(len(head), CHUNK_BYTES)):
        # Without its zeros, the markup of UTF-16 and UTF-32 is ASCII.
        head += more.replace(b"\0", b"")
        if not _START.match(head):
            return b""
        rest = _PROLOG.sub(b"", head, count=1)
        if len(rest) >= CHUNK_BYTES and not rest.startswith((b"<!", b"<?")):
            break
    return rest
