"""The names of a batch's fields and files: distinct, and valid on every system."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

_LONGEST = 120  # bytes of a name, which leaves room for its endings
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.I)  # no file on Windows


def safe(text: str, longest: int = _LONGEST) -> str:
    """Text as a part of a file's name, without a dot."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    text = re.sub(r'[<>:"/\\|?*.\x00-\x1f\ud800-\udfff]', "_", text)
    text = text.encode()[-longest:].decode(errors="ignore").strip()
    return f"{text}_" if _DEVICES.fullmatch(text) or not text else text


def stem(path: Path) -> str:
    """A file's name up to its first dot."""
    return path.name.lstrip(".").partition(".")[0]


def file_names(paths: Sequence[Path]) -> list[str]:
    """Each file's stem. Where two share one, more of their names or their folders is added."""
    wholes = [path.absolute() for path in paths]
    names = [safe(stem(path)) for path in wholes]
    alike = Counter(
        (path.parent, name.casefold()) for path, name in zip(wholes, names, strict=True)
    )
    own = [
        path.name if alike[path.parent, name.casefold()] > 1 else name
        for path, name in zip(wholes, names, strict=True)
    ]
    for depth in range(max(len(path.parts) for path in wholes) - 1):
        counts = Counter(map(str.casefold, names))
        names = [
            safe("_".join([*path.parent.parts[1:][::-1][:depth][::-1], own[k]]))
            if counts[names[k].casefold()] > 1
            else names[k]
            for k, path in enumerate(wholes)
        ]
    return distinct(names)


def distinct(names: Sequence[str]) -> list[str]:
    """With a number after each repeat. Some disks ignore letter case, so it tells none apart."""
    reserved, taken, found = set(map(str.casefold, names)), set[str](), []
    for name in names:
        new, count = name, 1
        while new.casefold() in taken or (count > 1 and new.casefold() in reserved):
            count += 1
            new = f"{name}_{count}"
        taken.add(new.casefold())
        found.append(new)
    return found


def label_files(name: str, chromosomes: Sequence[str]) -> list[str]:
    """The label images of a field: that of its nuclei, and one for each paint."""
    paints = distinct([f"paint-{safe(each, 40)}" for each in chromosomes])
    return [f"{name}.{part}.tif" for part in ("nuclei", *paints)]
