"""Gathers the licence of all that is bundled into BUILD/licences, and fails if one is missing.

A file in notices/ adds to what the package of its name brings along.
"""

import json
import re
import shutil
import sys
from collections.abc import Iterator
from importlib.metadata import distributions
from pathlib import Path
from typing import NamedTuple

from runtime import place_of

NOTICES = Path(__file__).parent / "notices"
GPL = Path("/usr/share/common-licenses/GPL-3")
_TEXT = re.compile(r"(?i)(^|/)(licen[cs]es/|[^/]*(licen[cs]e|copying|copyright|notice)[^/]*$)")
_CODE = (".py", ".pyi", ".pyd", ".json")


class Part(NamedTuple):
    name: str
    version: str
    terms: str
    source: str
    texts: list[Path]


def of_conda(environment: Path) -> Iterator[Part]:
    for path in environment.glob("conda-meta/*.json"):
        package = json.loads(path.read_bytes())
        if any(map(place_of, package["files"])):
            info = Path(package["extracted_package_dir"]) / "info"
            home = json.loads((info / "about.json").read_bytes()).get("home", "")
            texts = [text for text in info.glob("licenses/**/*") if text.is_file()]
            source = f"conda-forge, build {package['build']}; {home}"
            yield Part(package["name"], package["version"], package["license"], source, texts)


def of_wheels(folder: Path) -> Iterator[Part]:
    for wheel in distributions(path=[str(folder)]):
        about = wheel.metadata
        kinds = [c.split(" :: ")[-1] for c in about.get_all("Classifier", []) if "License ::" in c]
        stated = about.get("License", "").strip()
        short = stated if len(stated) < 60 and "\n" not in stated else ""
        terms = about.get("License-Expression") or short or ", ".join(kinds) or "see its folder"
        links = [link.partition(",")[2].strip() for link in about.get_all("Project-URL", [])]
        source = f"PyPI; {about.get('Home-page') or next(iter(links), '')}".rstrip("; ")
        names = [n for n in wheel.files or [] if _TEXT.search(str(n)) and n.suffix not in _CODE]
        yield Part(wheel.name, wheel.version, terms, source, [folder / name for name in names])


def main(build: Path) -> None:
    folder, index = build / "licences", [(NOTICES / "README.txt").read_text("utf-8")]
    parts = [*of_conda(build / "conda"), *of_wheels(build / "wheels")]
    for part in sorted(parts, key=lambda part: part.name.lower()):
        name = re.sub(r"[_.]", "-", part.name.lower())
        if not (texts := [*part.texts, *NOTICES.glob(f"{name}.txt")]):
            sys.exit(f"{part.name} brings no licence. Put it into {NOTICES / name}.txt.")
        (own := folder / f"{name}-{part.version}").mkdir(parents=True)
        for k, text in enumerate(sorted(texts), 1):  # numbered, as many are called LICENSE
            shutil.copyfile(text, own / f"{k}-{text.name}{'.txt' * (not text.suffix)}")
        index.append(f"{part.name} {part.version}\n    {part.terms}\n    {part.source}")
    shutil.copyfile(GPL, folder / "GPL-3.txt")
    (folder / "README.txt").write_text("\n".join(index) + "\n", "utf-8", newline="\r\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
