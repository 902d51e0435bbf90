"""Bytes to text: the one place where encodings are told apart."""

import codecs
import re

import chardet

from sojourn.errors import GUESSED, InputError, Note
from sojourn.readers.text.streams import Source, head

# One Latin code page only: among several, a table with few accents is often misread.
_LATIN = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
_OTHERS = ["cp932", "cp949", "gb18030", "big5", "euc_jp", "cp1251", "cp1253"]


def encoding_of(data: bytes, source: Source) -> str:
    if source.encoding:
        return source.encoding
    # Beside a lone accent, as in Pará, chardet would see Greek as soon as Latin.
    likely = _LATIN + _OTHERS if re.search(rb"[\x80-\xff]{3}", data) else _LATIN
    found = chardet.detect(data, max_bytes=len(data), include_encodings=likely, compat_names=False)
    return (found["encoding"] or "ascii").replace("ascii", "utf-8")


def decode(data: bytes, source: Source) -> str:
    """The text, or an error if this is no text, or a web page saved in place of a download."""
    text = data.decode(encoding_of(data, source), errors="replace").lstrip("\ufeff").rstrip("\x1a")
    if re.match(
        r"\s*(<\?xml.*?>\s*)?(<!--.*?-->\s*)*<(!doctype html|html|head|body)",
        text[:4000].lower(),
        re.S,
    ):
        raise InputError(
            source,
            "this is a web page, not the file it was saved as",
            "Sign in if the site asks, right-click the link and choose 'Save link as'",
        )
    if text.startswith("version https://git-lfs"):
        raise InputError(
            source,
            "this is a Git LFS pointer, not the file that it stands for",
            "Run `git lfs pull`, or download the raw file",
        )
    if "\x00" in text[:4000]:
        raise InputError(
            source, "this is not a kind of file that Sojourn reads here", "Save it as CSV"
        )
    return text


def read_bytes(source: Source, limit: int) -> bytes:
    data = head(source, limit + 1)
    if len(data) > limit:
        raise InputError(
            source,
            f"it is over {limit // 2**20} MB, the limit for this kind of file",
            "Check that the right file is named",
        )
    return data


def encoding_notes(data: bytes, source: Source) -> list[Note]:
    """A note if the encoding had to be guessed, or an error if no one encoding could be right."""
    encoding = encoding_of(data, source)
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeError:
        fix = "Give its item the right encoding, as in {path: ..., encoding: cp1250}"
        raise InputError(source, f"it is not in {encoding}", fix) from None
    if source.encoding or encoding.startswith("utf"):
        return []
    as_utf8 = data.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) > as_utf8.count("\ufffd"):
        where = f"{source}, line " + str(as_utf8.count("\n", 0, as_utf8.find("\ufffd")) + 1)
        raise InputError(where, "the file is UTF-8 but this line is not", "Retype it")
    word = re.search(r"\w*[^\W\x00-\x7f]\w*", text)
    facts = {"file_name": source.name, "encoding": encoding}
    return [Note(GUESSED, word=word[0][:40], **facts)] if word else []


def read_text(source: Source, limit: int) -> tuple[str, list[Note]]:
    data = read_bytes(source, limit)
    return decode(data, source), encoding_notes(data, source)
