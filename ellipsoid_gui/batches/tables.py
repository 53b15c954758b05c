"""A batch as rows: of nuclei, of territories and of pairs. Columns name their units."""

from collections.abc import Iterator, Sequence

from ellipsoid_gui.batches.records import Batch, FieldRecord
from ellipsoid_gui.imaging.records import SHELLS, Shape, Territory

Row = dict[str, object]

NUCLEI = "nuclei.csv"
_ALWAYS = {
    NUCLEI: ("image", "cell", "kept", "reason"),
    "territories.csv": ("image", "cell", "chromosome", "copy", "x_um", "y_um", "z_um", "radial"),
    "pairs.csv": ("image", "cell", "chromosome", "copy", "other", "other_copy"),
}
NAMES = tuple(_ALWAYS)


def tables(batch: Batch) -> Iterator[tuple[str, list[str], list[Row]]]:
    """Each table's name, columns and rows. One is made at a time, since they are large."""
    for name, rows_of in zip(NAMES, (_nuclei, _territories, _pairs), strict=True):
        rows = [
            {key: _tidy(value) for key, value in row.items()}
            | {"condition": field.place.condition, "replicate": field.place.replicate}
            for field in batch.fields
            for row in rows_of(field)
        ]
        columns = dict.fromkeys(_ALWAYS[name]) | dict.fromkeys(key for row in rows for key in row)
        yield name, list(columns), rows


def _tidy(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return float(f"{value:.7g}") if isinstance(value, float) else value


def _unit(field: FieldRecord) -> str:
    return "um" if field.findings.voxel_size else "px"


def _size(field: FieldRecord) -> str:
    return f"volume_{_unit(field)}3" if len(field.findings.shape) == 3 else f"area_{_unit(field)}2"


def _numbered(title: str, values: Sequence[float]) -> Row:
    return {title.format(k): value for k, value in enumerate(values, 1)}


def _shape(field: FieldRecord, shape: Shape) -> Row:
    unit = _unit(field)
    row: Row = {f"{axis}_{unit}": at for axis, at in zip("xyz", shape.center, strict=False)}
    row |= {_size(field): shape.size} | _numbered(f"semi_axis_{{}}_{unit}", shape.semi_axes)
    for k, direction in enumerate(zip(*shape.rotation, strict=True), 1):
        row |= {f"axis_{k}_{axis}": part for axis, part in zip("xyz", direction, strict=False)}
    return row


def _nuclei(field: FieldRecord) -> Iterator[Row]:
    for nucleus in field.findings.nuclei:
        painted = [each.chromosome for each in field.findings.copies[nucleus.label]]
        yield {
            "image": field.name,
            "cell": nucleus.label,
            "kept": field.is_kept(nucleus),
            "reason": field.reason(nucleus),
            **_shape(field, nucleus.shape),
            "brightness": nucleus.brightness,
            "solidity": nucleus.solidity,
            **{f"signals_{name}": painted.count(name) for name in field.findings.chromosomes},
            "file": field.source,
            "series": field.title,
        }


def _measures(field: FieldRecord, copy: Territory) -> Row:
    unit = _unit(field)
    return {
        "radial": copy.radial,
        "material_radial": copy.material_radial,
        f"depth_{unit}": copy.depth,
        "relative_depth": copy.relative_depth,
        "eroded_fraction": copy.eroded_fraction,
        **_numbered("shell_{}_over_dna", copy.shells[:SHELLS]),
        f"homolog_distance_{unit}": copy.homolog_distance,
        "touching": copy.touching,
        "merged": copy.merged,
        "brightness": copy.brightness,
        "paint_label": copy.label,
    }


def _territories(field: FieldRecord) -> Iterator[Row]:
    for nucleus in field.kept:
        of_nucleus = _numbered(f"nucleus_semi_axis_{{}}_{_unit(field)}", nucleus.shape.semi_axes)
        for copy in field.findings.copies[nucleus.label]:
            named = {"chromosome": copy.chromosome, "copy": copy.copy}
            shape, measures = _shape(field, copy.shape), _measures(field, copy)
            yield (
                {"image": field.name, "cell": nucleus.label} | named | shape | measures | of_nucleus
            )


def _pairs(field: FieldRecord) -> Iterator[Row]:
    kept = {nucleus.label for nucleus in field.kept}
    for pair in field.findings.pairs:
        if pair.nucleus in kept:
            named = field.name, pair.nucleus, *pair.first, *pair.second
            yield dict(zip(_ALWAYS["pairs.csv"], named, strict=True)) | {
                f"distance_{_unit(field)}": pair.distance,
                f"shared_{_size(field)}": pair.overlap,
            }
