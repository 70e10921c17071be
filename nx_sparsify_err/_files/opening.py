"""From a path to UTF-8 text with plain line ends, whatever the compression and encoding."""

import bz2
import codecs
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from .._graph.read_options import fault

WINDOWS_ENCODING = "cp1252"
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zip")
_MAX_LINE_BYTES = 2**28
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def format_suffix(path: Path) -> str:
    """The suffix under any suffix of compression."""
    compressed = path.suffix.lower() in COMPRESSED_SUFFIXES
    return (path.with_suffix("") if compressed else path).suffix.lower()


@contextmanager
def decompressed(path: Path) -> Iterator[Any]:
    """A binary reader. The first bytes decide the compression, since names often lie."""
    with ExitStack() as stack:
        file: Any = stack.enter_context(path.open("rb"))
        magic = file.peek(10)[:10]
        try:
            if magic.startswith(b"\x1f\x8b"):
                file = stack.enter_context(gzip.open(file))
            elif re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", magic):
                file = stack.enter_context(bz2.open(file))
            elif magic.startswith(b"\xfd7zXZ"):
                file = stack.enter_context(lzma.open(file))
            elif magic.startswith(b"\x28\xb5\x2f\xfd"):
                import pyarrow as pa

                file = stack.enter_context(pa.CompressedInputStream(file, "zstd"))
            elif magic.startswith(b"PK\x03\x04"):
                archive = stack.enter_context(zipfile.ZipFile(file))
                file = stack.enter_context(archive.open(_only_member(path, archive)))
            yield file
        except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
            if getattr(error, "errno", None):  # the system's fault, not the file's
                raise
            raise fault(path, None, f"the file is truncated or damaged ({error}).") from error


def _only_member(path: Path, archive: zipfile.ZipFile) -> str:
    names = archive.namelist()
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise fault(path, None, "this is a spreadsheet or document. Save it as CSV.")
    data = [n for n in names if not re.search(r"/$|(^|/)(__MACOSX|\.|readme)", n, re.IGNORECASE)]
    if len(data) != 1:
        raise fault(path, None, f"the archive holds {len(data)} files. Unpack the one to read.")
    return data[0]


def first_bytes(path: Path, size: int) -> bytes:
    with decompressed(path) as file:
        return bytes(file.read(size))


def marked_encoding(head: bytes) -> str:
    """The encoding that a byte-order mark or the places of zero bytes show; otherwise UTF-8."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
    if max(even, odd) > len(head[:400]) / 5 and min(even, odd) <= max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


class NotUtf8Error(Exception):
    """The file turned out to be in a code page, and must be read again."""


def text_blocks(path: Path, encoding: str | None, size: int) -> Iterator[bytes]:
    """Whole lines, about `size` bytes at a time. With no `encoding`, may raise NotUtf8Error."""
    with decompressed(path) as file:
        raw, rest, first = file.read(size), b"", True
        name = codecs.lookup(encoding or marked_encoding(raw)).name
        decoder = codecs.getincrementaldecoder(name)()
        while raw:
            following = file.read(size)
            try:
                if not (name == "utf-8" and raw.isascii() and not decoder.getstate()[0]):
                    raw = decoder.decode(raw, final=not following).encode()
            except UnicodeError as error:
                if encoding is None and name == "utf-8":
                    raise NotUtf8Error from None
                problem = (
                    f"it is not valid {name} text ({error}). Name the right one with encoding=."
                )
                raise fault(path, None, problem) from None
            text = rest + (raw.removeprefix(codecs.BOM_UTF8) if first else raw)
            end = _last_line_end(text) if following else len(text)
            if len(text) - end > _MAX_LINE_BYTES:
                raise fault(path, None, "it has a line of over 256 MB, so it is no graph in text.")
            block, rest, raw, first = text[:end], text[end:], following, False
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if block:
                yield block


def _last_line_end(text: bytes) -> int:
    """Past the last line end that is neither inside quotes nor half of a CRLF."""
    end = (text.rfind(b"\n") + 1) or (text.rfind(b"\r", 0, -1) + 1)
    if b'"' in text and text.count(b'"', 0, end) % 2:
        return (text.rfind(b"\n", 0, text.rfind(b'"', 0, end)) + 1) or end
    return end


def encoding_notes(path: Path, encoding: str | None, fell_back: bool) -> list[str]:
    if fell_back:
        return ["The file is not UTF-8, so it was read as Windows-1252; encoding= names another."]
    found = marked_encoding(first_bytes(path, 400))
    return [] if encoding or found == "utf-8" else [f"The encoding is {found.upper()}."]


def whole_text(path: Path, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and notes on its encoding."""
    try:
        data, fell_back = b"".join(text_blocks(path, encoding, 2**22)), False
    except NotUtf8Error:
        data, fell_back = b"".join(text_blocks(path, WINDOWS_ENCODING, 2**22)), True
    return data.decode(), encoding_notes(path, encoding, fell_back)


def head_lines(path: Path, encoding: str | None) -> list[str]:
    """The first whole lines: enough to recognize a format by."""
    head = first_bytes(path, 2**18)
    encoding = encoding or marked_encoding(head)
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(head)
    except UnicodeError:
        text = head.decode(WINDOWS_ENCODING if encoding == "utf-8" else encoding, "replace")
    if "\0" in text:
        raise fault(path, None, "it is not text, nor a binary format that can be read here.")
    lines = re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff"))
    return lines[:-1] if len(head) == 2**18 and len(lines) > 1 else lines
