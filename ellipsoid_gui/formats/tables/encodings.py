"""From bytes to text, however the file was saved."""

import json
import re

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note


def decoded(data: bytes, encoding: str | None = None, notes: list[Note] | None = None) -> str:
    """Decode UTF-8, -16 or -32, with or without a mark; else Windows-1252, as Excel saves µm."""
    guess = encoding or json.detect_encoding(data)
    try:
        text = data.decode(guess)
    except LookupError:
        raise InputError(f"there is no text encoding {quoted(guess)}") from None
    except UnicodeError as error:
        if encoding or guess != "utf-8" or not _is_legacy(data):
            before = data[: getattr(error, "start", 0)]
            line = (before.decode(guess, errors="ignore") if before else "").count("\n") + 1
            raise InputError(
                f"line {line} is not valid {guess.upper()} text; save the file again as UTF-8, "
                "or say how it is encoded",
                encoding="NAME",
            ) from None
        _check_western(data)
        text = data.decode("cp1252", errors="replace")
        if notes is not None:
            notes.append(
                Note(
                    "legacy-encoding",
                    "The text is not UTF-8, and was read as Windows-1252: check the names.",
                )
            )
    text = text.rstrip("\x1a\x00").lstrip("\ufeff")  # what some programs leave at the ends
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _check_western(data: bytes) -> None:
    """Refuse to read text of another script as Windows-1252.

    Western words have an accent here and there. In other scripts whole words are above ASCII.
    """
    if word := re.search(rb"[\xa1-\xff]{4,20}|(?:[\x81-\x9f][\x40-\xfc]){3,10}", data):
        line = data.count(b"\n", 0, word.start()) + 1
        raise InputError(
            f"line {line} is neither UTF-8 nor Western text; in Cyrillic it would hold "
            f"{quoted(word[0].decode('cp1251', errors='replace'))}. Save it again as UTF-8, "
            "or say how it is encoded: cp1251, cp1253, gbk, shift_jis or another",
            encoding="NAME",
        )


def _is_legacy(data: bytes) -> bool:
    """Whether bytes that are no valid UTF-8 are in an older encoding.

    UTF-8 that is merely damaged still holds some of its longer characters.
    """
    return data.decode(errors="ignore").isascii()
