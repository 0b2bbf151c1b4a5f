"""A file's bytes and lines, however it was compressed and encoded, and messages about it."""

import codecs
import gzip
import io
import logging
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import IO, cast

MAX_BYTES = 4 * 2**30

_CHUNK = 2**20
_STATE_ENCODING = "state the encoding with encoding= or --encoding"
_BYTE_ORDER_MARKS = {  # UTF-32 first: its mark begins with UTF-16's
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w.-]+)""", re.IGNORECASE)
_UNDECODED = re.compile("[\udc80-\udcff]")  # what "surrogateescape" makes of a bad byte
_DECODED = re.compile("[^\x00-\x7f\udc80-\udcff]")

logger = logging.getLogger("gym_graphfeedback")


def state_format(name: str) -> str:
    """The words that tell a user of the library or of the command how to force a format."""
    return f'pass format="{name}" or --format {name}'


class Source:
    """One input file. It is streamed, so its text is never in memory as a whole."""

    def __init__(self, path: str | PathLike[str], encoding: str | None = None) -> None:
        if not isinstance(path, str | PathLike):
            raise TypeError(f"path must be a str or a Path; got {type(path).__name__}")
        if not isinstance(encoding, str | None):
            raise TypeError(f"encoding must be a name such as 'utf-8'; got {encoding!r}")
        self.path = Path(path).expanduser()
        self._stated_encoding = encoding
        if not self.path.exists():
            raise FileNotFoundError(f"{self.path}: no such file")
        if not self.path.is_file():  # a pipe would be empty on the second pass
            raise self.error("this is a folder or a pipe; give the path of a file")
        try:
            with self.open() as stream:
                self.start = stream.read(1024)
                self.size = len(self.start)
                while chunk := stream.read(_CHUNK):
                    self.size += len(chunk)
                    self.check_bytes(self.size)
        except (EOFError, gzip.BadGzipFile, zlib.error) as cause:
            raise self.error(
                f"the gzip data is cut short or damaged ({cause}); copy the file again"
            ) from None
        except OSError as cause:
            raise self.error(f"cannot read the file: {cause.strerror}") from None
        if not self.size:
            raise self.error("the file is empty")

    @property
    def suffix(self) -> str:
        return Path(self.path.name.lower().removesuffix(".gz")).suffix

    def open(self) -> IO[bytes]:
        # Browsers unpack downloads and keep the name, so the content decides.
        with self.path.open("rb") as stream:
            gzipped = stream.read(2) == b"\x1f\x8b"
        return cast(IO[bytes], gzip.open(self.path)) if gzipped else self.path.open("rb")

    def lines(self) -> Iterator[tuple[int, str]]:
        """Every line with its number, from 1. Any line end becomes a newline."""
        with self.open() as raw, io.TextIOWrapper(raw, self._encoding) as text:
            yield 1, text.readline().lstrip("\ufeff")
            yield from enumerate(text, 2)

    def check_bytes(self, size: int) -> None:
        if size > MAX_BYTES:
            raise self.error(f"the content exceeds the limit of {MAX_BYTES:,} bytes")

    def error(self, message: str, line: int | None = None) -> ValueError:
        return ValueError(self._locate(message, line))

    def warn(self, message: str, line: int | None = None) -> None:
        warnings.warn(self._locate(message, line), UserWarning, stacklevel=2)

    def note(self, message: str, line: int | None = None) -> None:
        logger.info(self._locate(message, line))

    @contextmanager
    def blamed(self, line: int | None = None) -> Iterator[None]:
        """Name this file in the errors of code that does not know it."""
        try:
            yield
        except (ValueError, TypeError, OverflowError) as cause:
            raise self.error(str(cause), line) from None

    def _locate(self, message: str, line: int | None) -> str:
        return f"{self.path}, line {line}: {message}" if line else f"{self.path}: {message}"

    @cached_property
    def _encoding(self) -> str:
        known = self._stated_encoding or self._marked_encoding()
        encoding = known or "utf-8"
        line = self._find(_UNDECODED, encoding)
        if line is None:
            return encoding
        if known:
            raise self.error(f"the text is not valid {known}; {_STATE_ENCODING}", line)
        # In a mixture of encodings one name would become two nodes.
        if self._find(_DECODED, "utf-8") or self._find(_UNDECODED, "cp1252"):
            raise self.error(
                "the text is neither all UTF-8 nor all Windows-1252; "
                f"save it as UTF-8, or {_STATE_ENCODING}",
                line,
            )
        self.warn(
            f"not UTF-8, so read as Windows-1252; if names look wrong, {_STATE_ENCODING}", line
        )
        return "cp1252"

    def _marked_encoding(self) -> str | None:
        for encoding, marks in _BYTE_ORDER_MARKS.items():
            if self.start.startswith(marks):
                return encoding
        if re.match(rb"([^\0]\0){2}", self.start):
            return "utf-16-le"
        if re.match(rb"(\0[^\0]){2}", self.start):
            return "utf-16-be"
        declared = _XML_ENCODING.match(self.start)
        return declared[1].decode() if declared else None

    def _find(self, pattern: re.Pattern[str], encoding: str) -> int | None:
        """The first line on which a pattern of non-ASCII characters occurs."""
        line = 1
        try:
            with self.open() as raw, io.TextIOWrapper(raw, encoding, "surrogateescape") as text:
                while chunk := text.read(_CHUNK):
                    if "\0" in chunk:
                        raise self.error(
                            "a NUL byte shows that this is not plain text. Unpack an archive, "
                            f"save a spreadsheet as CSV, or {_STATE_ENCODING}",
                            line + chunk.count("\n", 0, chunk.index("\0")),
                        )
                    if not chunk.isascii() and (found := pattern.search(chunk)):
                        return line + chunk.count("\n", 0, found.start())
                    line += chunk.count("\n")
        except LookupError:
            raise self.error(
                f"unknown encoding {encoding!r}; {_STATE_ENCODING}, such as utf-8 or cp1252"
            ) from None
        except UnicodeError as cause:  # UTF-16 and UTF-32 cannot escape their bad bytes
            raise self.error(
                f"the text is not valid {encoding} ({cause}); {_STATE_ENCODING}"
            ) from None
        return None
