"""What the header of a column says: which part it plays, and in which unit."""

import re
from functools import lru_cache

from ellipsoid_gui.formats.tables import units

SHELLS = tuple(f"shell_{k}" for k in range(1, 6))  # from the outside in
STAIN = tuple(f"stain_{k}" for k in range(1, 6))  # the DNA stain in each of those
REDUCED = ("radial", "centrality", *SHELLS)  # the roles that stand for coordinates
# The parts that the user can give to a column, with their titles.
ROLES = {
    "name": "Name or chromosome",
    "length": "Length of sequence",
    "volume": "Volume",
    "semi_axis_1": "Axis 1",
    "semi_axis_2": "Axis 2",
    "semi_axis_3": "Axis 3",
    "radius": "Radius of a sphere",
    "copies": "Copies",
    "group": "Homolog group",
    "color": "Colour",
    "x": "x",
    "y": "y",
    "z": "z",
    "homolog": "Which homolog",
    "cell": "Which cell",
    "field": "Which field or well",
    "condition": "Which condition",
    "replicate": "Which replicate",
    "radial": "Radial position: 0 middle, 1 edge",
    "centrality": "Centrality: 1 middle, 0 edge",
    **{role: f"Shell {k}" + " (outermost)" * (k == 1) for k, role in enumerate(SHELLS, 1)},
    **{role: f"DNA stain in shell {k}" for k, role in enumerate(STAIN, 1)},
    "phi": "Angle phi",
    "theta": "Angle theta",
    "psi": "Angle psi",
    "position": "Position on the chromosome",
    "start": "Start on the chromosome",
    "end": "End on the chromosome",
    "nucleus_axis_1": "Nucleus: axis 1",
    "nucleus_axis_2": "Nucleus: axis 2",
    "nucleus_axis_3": "Nucleus: axis 3",
    "nucleus_radius": "Nucleus: radius",
    "nucleus_area": "Nucleus: area",
    "nucleus_x": "Nucleus: centre x",
    "nucleus_y": "Nucleus: centre y",
    "nucleus_z": "Nucleus: centre z",
    "nucleus_phi": "Nucleus: angle about z",
    "nucleus_theta": "Nucleus: angle theta",
    "nucleus_psi": "Nucleus: angle psi",
}
GROUPING = ("condition", "replicate")  # the roles that arrange cells into an experiment

_FIJI = r"(?:ellipsoid_|elli_)?"
_SEMI = r"(?:semi_?ax[ie]s|half_?axis|halbachsen?|radius|radii|r)"
_FULL = r"(?:diameters?|durchmesser|full_axis|d)"
_WHICH = r"(?:_?(?:id|name|index|idx|number|num|no|nr|label))?"
_RELATIVE = r"(?:rel(?:ative)?|norm(?:ali[sz]ed)?|fractional)"
_PERCENT = r"(?:_(?:in_)?(?:percent(?:age)?|pct))?"
_SHELL = re.compile(
    rf"(?:(?:erosion|signal|paint|probe|fish|share|ratio|percent|{_RELATIVE})_|(dapi|dna|hoechst)_)*"
    r"(?:(?:shell|ring|zone)_?|(stain|dapi|dna|hoechst)_?)(\d\d?)"
    rf"(?:_(?:signal|share|ratio|(?:out|inn)er(?:most)?)|_(dapi|dna|hoechst))?{_PERCENT}"
)
_UNCLEAR = r"(?:ax[ie]s|achse|axis_length)"


def _axis(number: int, letters: str, size: str) -> str:
    return (
        rf"{_FIJI}(?:{_SEMI}|{_FULL}|{_UNCLEAR})_?[{number}{letters}]|{letters[0]}"
        rf"|(?:semi_?)?(?:{size})(?:_(?:{_SEMI}|{_FULL}|{_UNCLEAR}))?"
        rf"|(?:{_SEMI}|{_FULL}|{_UNCLEAR})_(?:{size})(?:_length)?"
    )


def _coordinate(letter: str) -> str:
    where = "(?:cent(?:er|re|roid)|pos(?:ition)?|coord(?:inate)?)"
    whose = "(?:spot|vesicle|surface|object|territory|location|area_?shape)"
    return rf"{_FIJI}(?:(?:{whose}_)?{where}_?)?{letter}|{letter}_{where}|c{letter}"


_PATTERNS = {
    "name": r"names?|label|territory|territory_name|body|(?:sequence|seq|contig)_?(?:name|id)?",
    "chromosome": r"chr|chrom(?:osom(?:e|en)?)?(?:_?(?:name|id|number))?|[a-z]+\d+_chr(?:om)?",
    "length": r"(?:(?:sequence|seq|chrom|chromosome|chr|total)_?)?(?:length|len|size)|l[aä]e?nge",
    "volume": r"(?:territory_)?vol(?:ume|umen)?",
    "semi_axis_1": _axis(1, "ax", "major|long|longest"),
    "semi_axis_2": _axis(2, "by", "middle|intermediate|median|medium"),
    "semi_axis_3": _axis(3, "cz", "minor|short|shortest"),
    "radius": r"radius|diameter|durchmesser",
    "copies": r"copies|n_?copies|copy_?number|number_of_copies|ploidy|kopien|anzahl",
    "group": r"(?:homolog(?:ue)?_)?group|gruppe",
    "color": r"colou?r|farbe",
    "x": _coordinate("x"),
    "y": _coordinate("y"),
    "z": _coordinate("z"),
    "homolog": r"(?:(?:chr|chrom|chromosome|parental|h?dbscan\w*|k_?means)_)?"
    rf"(?:homolog(?:ue)?|copy|cluster|haplotype|hap|allele|parent|trace){_WHICH}",
    "cell": rf"(?:cell|nucleus|model){_WHICH}|parent_?(?:cells?|nucle(?:us|i)){_WHICH}",
    "field": r"(?:fov|field(?:_of_view)?|image|sample|embryo|dataset|run|batch|x_exp(?:eriment)?"
    rf"|tech(?:nical)?_?rep(?:licate)?){_WHICH}",
    "condition": r"(?:(?:exp(?:erimental)?_)?(?:conditions?|treatments?)|genotype|cell_?line"
    rf"|(?:exp(?:erimental)?|treatment)_group|bedingung|behandlung){_WHICH}",
    "replicate": rf"(?:(?:bio(?:l|logical)?_?)?rep(?:licates?|likat)?|exp(?:eriment)?){_WHICH}",
    "radial": rf"(?:{_RELATIVE}_)?(?:radial(?:_?(?:pos(?:ition)?|dist(?:ance)?|location))?)"
    rf"(?:_{_RELATIVE})?{_PERCENT}|{_RELATIVE}_(?:radius|r){_PERCENT}"
    rf"|(?:radius|r)_{_RELATIVE}{_PERCENT}",
    "centrality": rf"(?:{_RELATIVE}_)?centrality{_PERCENT}",
    "assembly": r"(?:ref(?:erence)?_)?(?:genome(?:_?(?:assembly|build|version))?|assembly)",
    "phi": rf"{_FIJI}(?:phi|azim)",
    "theta": rf"{_FIJI}(?:theta|elev)",
    "psi": rf"{_FIJI}(?:psi|roll)",
    "unit": r"units?|einheit",
    "start": r"(?:chr(?:om)?_?)?start(?:_?pos(?:ition)?)?",
    "end": r"(?:chr(?:om)?_?)?(?:end|stop)(?:_?pos(?:ition)?)?",
    "position": r"(?:[a-z]+\d+_|genomic_)?(?:pos|position|coordinate|locus)",
}
# Columns of our own tables and of MorphoLibJ's, which are known by their exact names.
_OWN = (
    r"(?:prescribed_|mean_|nucleus_)?semi_axis_\d+|center_x\d+|axis_\d_[xyz]|nucleus_shape"
    r"|pinned|organi[sz]er|measured|settings|eigenvector[123]_[xyz]"
)
_OF_NUCLEUS = re.compile(r"^nuc(?:l|leus|lear)?_|_nuc(?:l|leus)?$")
_NUCLEUS_WORDS = {
    "length": "diameter_1", "width": "diameter_2", "height": "diameter_3", "depth": "diameter_3",
    "thickness": "diameter_3", "angle": "phi", "orientation": "phi", "rotation": "phi",
}  # fmt: skip
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")


def is_unit(text: str) -> bool:
    return bool(units.length_unit(text) or units.volume_unit(text) or units.sequence_unit(text))


@lru_cache(maxsize=4096)
def split(header: str) -> tuple[str, str]:
    """Split a header into its title and its unit.

    That is ("volume", "µm³") for "Volume (µm³)", "volume [µm³]" or "Volume in µm³".
    """
    title, unit = header.strip()[:200].translate(units.NARROW), ""
    if found := _BRACKETS.fullmatch(title):
        title, unit = found[1], found[2].strip().removeprefix("in ")
    elif (found := re.fullmatch(r"(?:(.*?)(?:[ _]in)?[ _./,]+)?([^ _./,]+)", title)) and (
        is_unit(found[2])
        or (found[1] and re.fullmatch(r"([unm]m|px)\^?2", units.folded(found[2])))
        or (
            found[1]
            and units.is_voxel(found[2])
            and role_of(found[1]) in ("x", "y", "z", "volume", "radial")
        )
    ):
        title, unit = found[1] or "size", found[2]
    return re.sub(r"[\W_]+", "_", units.folded(title)).strip("_"), unit


def _part_of_nucleus(key: str) -> str:
    """What a title says of the nucleus, in the words for a territory. Any other stays as it is."""
    if (part := _OF_NUCLEUS.sub("", key, count=1)) == key:
        return key
    part = re.sub(r"_(?:deg(?:rees)?|rad(?:ians)?)$", "", part)
    return _NUCLEUS_WORDS.get(part, re.sub(r"^semi_?(?=[123abcxyz]$)", "semi_axis_", part))


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    key, unit = split(header)
    if re.fullmatch(_OWN, key):
        return key
    if key.startswith("metadata_"):  # CellProfiler's, which describes an image
        role = role_of(key.removeprefix("metadata_"))
        return role if role in ("chromosome", "cell", "assembly", *GROUPING) else None
    if shell := _SHELL.fullmatch(key):
        is_stain = (shell[1] or shell[2] or shell[4]) and not re.search(
            "/|ratio|norm", header.lower()
        )
        return f"{'stain' if is_stain else 'shell'}_{int(shell[3])}"
    role = role_of(part) if (part := _part_of_nucleus(key)) != key else None
    if part != key and re.fullmatch(r"area(?:_px|_pixels?)?", part):
        return "nucleus_area"
    if role and re.fullmatch(r"semi_axis_[123]|axis_[123]_[xyz]|radius|[xyz]|phi|theta|psi", role):
        return f"nucleus_{role.removeprefix('semi_')}"
    role = next((role for role, words in _PATTERNS.items() if re.fullmatch(words, key)), None)
    if role == "length" and units.volume_unit(unit):
        return "volume"  # a "size" in µm³
    if role in REDUCED and (units.length_unit(unit) or units.is_voxel(unit)):
        return None  # a distance, and no share of the radius
    if units.length_unit(unit):
        return {"length": "semi_axis_1", "width": "semi_axis_2", "height": "semi_axis_3"}.get(
            key, role
        )
    return role


def is_percentage(header: str) -> bool:
    return bool(re.search(r"%|percent|(?<![a-z])pct", units.folded(header)))


def axes_kind(header: str) -> str | None:
    """ "semi" or "full", if the header says whether it holds half an axis or a whole one."""
    key = _part_of_nucleus(split(header)[0])
    if re.search(r"semi|half|halb|radius|radii|(^|_)r_?[123abcxyz]$|^[abc]$", key):
        return "semi"
    return "full" if re.search(r"diameter|durchmesser|full|^d_?[123abcxyz]$", key) else None


def coordinate_titles(header: list[str]) -> list[str]:
    """Titles that differ only in an axis, as spot_x, spot_y and spot_z do, though none is known."""
    stems: dict[str, dict[str, str]] = {}
    for title in header:
        key = split(re.sub(r"(?<=[a-z])(?=[XYZ]\b)", "_", title))[0]
        for axis in re.finditer(r"(?<![a-z])[xyz]|[xyz](?![a-z])|(?<!\d)[012]$", key):
            stem = f"{key[: axis.start()]}#{key[axis.end() :]}"
            stems.setdefault(stem, {})[axis[0]] = title
    for stem, titles in stems.items():
        placed = re.search(r"cent(er|re|roid)|coord|pos(?![a-hj-z])|location|^#m$", stem)
        for axes in ("xyz", "xy", "012") if placed else ("xyz",):
            if set(axes) <= titles.keys() and stem.strip("_#") != "chr":
                return list(titles.values())
    return []
