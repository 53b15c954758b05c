"""Names and lengths of sequences: chrom.sizes, .genome, .fai, NCBI reports, bins and bands."""

from collections import defaultdict
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.checks import choice
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers import homologs, intervals, plausibility, sequences, values
from ellipsoid_gui.formats.readers.sequences import Lengths
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.formats.tables.reading import Log, Reading, Table
from ellipsoid_gui.model.chromosomes import name_key, short_name
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import human, karyotype, organisms
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.problem import Container, check_count

_SURELY_BASE_PAIRS = 100_000


def base_pairs_per_unit(table: Table, role: str = "length") -> float:
    """The base pairs in a column's unit of length.

    A length with no unit is taken as bp only where nothing else makes sense.
    """
    stated = table.unit(role)
    if unit := table.reading.length_unit or units.sequence_unit(stated):
        return units.IN_BASE_PAIRS[unit]
    lengths = (table.number(row, role) for row in table if table.has(row, role))
    if stated or not any(length >= _SURELY_BASE_PAIRS for length in lengths):
        raise InputError(
            f"it is not clear whether {quoted(table.title(role))} is in bp, kb or Mb; say which",
            length_unit="bp|kb|Mb",
        )
    return 1.0


class Listed(NamedTuple):
    """The chromosomes of a genome or of a table of territories, and what else that holds."""

    karyotype: list[karyotype.Chromosome]
    values: Values
    nucleus: Container | None = None  # from a row of that name
    cell: Configuration | None = None  # if the table has centres, or is one of our own
    sex_is_chosen: bool = False  # among the copies that a phased genome lists


def read(table: Table, log: Log) -> Listed:
    reading, notes = table.reading, log.notes
    copy_of: dict[str, str] = {}
    if "sequence_role" in table:
        listed, kept = _reported(table)
        lengths = listed
    else:
        listed = _lengths(table, log)
        lengths = sequences.joined(listed, notes)
        copy_of = homologs.in_genome(lengths)
        if 2 * sum(lengths[name] for name in copy_of) <= sum(lengths.values()):
            copy_of = {}
        whole = sequences.chromosomes({copy_of.get(n, n): lengths[n] for n in lengths}, notes)
        kept = {name for name in lengths if copy_of.get(name, name) in whole}
    kept |= _wanted(reading, lengths, listed)
    if not kept:
        raise InputError(
            f"none of the sequences looks like a chromosome ({some(list(lengths))}); "
            "name those to keep",
            keep="NAME,…",
        )
    check_count(len(kept))
    _note_left_out([name for name in lengths if name not in kept], lengths, notes)
    spare = _spare_sex_chromosomes(kept, copy_of, reading, log) if copy_of else set()
    kept -= spare
    short = {short_name(name): name for name in kept}
    written = short if len(short) == len(kept) else {name: name for name in kept}
    ordered = {name: lengths[written[name]] for name in sequences.ordered(list(written))}
    chromosomes = organisms.diploid(ordered, reading.density)
    if copy_of:
        groups = {name: short_name(copy_of.get(written[name], name)) for name in written}
        chromosomes = [replace(c, copies=1, group=groups[c.name]) for c in chromosomes]
        notes.append(
            Note(
                "phased-assembly",
                "The assembly lists both homologs, so each sequence is one territory.",
            )
        )
    elif not all(karyotype.sex_chromosomes(chromosomes)):
        notes.append(
            Note(
                "no-sex-chromosomes",
                "No X and Y, or Z and W, were recognised: all have the same copies.",
            )
        )
    notes.insert(
        0,
        Note(
            "genome-summary",
            f"{len(ordered)} chromosomes of {sum(ordered.values()) / 1e6:,.1f} Mbp in all, at "
            f"{reading.density or human.UM3_PER_MBP:g} µm³ per Mbp.",
        ),
    )
    found = Values()
    if "sequence_role" not in table and not intervals.are_bins(table):
        rows = ((table.text(row, "name"), row) for row in islice(table, limits.MAX_BODIES))
        found = values.spare(table, rows, notes)
    if not reading.keep:
        count = len({each.chromosome for each in chromosomes})
        plausibility.check_genome(ordered, count, sum(lengths.values()), log)
    return Listed(chromosomes, found, sex_is_chosen=bool(spare))


def _wanted(reading: Reading, lengths: Lengths, listed: Lengths) -> set[str]:
    """The sequences that the user keeps. An arm or a part is already in its chromosome."""
    if not reading.keep or "all" in reading.keep:
        return {name for name in lengths if reading.keep and lengths[name]}
    by_key = {name_key(name): name for name in (*listed, *lengths)}
    for name in reading.keep:
        if name_key(name) not in by_key:
            raise InputError(f"there is no sequence {quoted(name)} to keep")
    return {by_key[name_key(name)] for name in reading.keep} & lengths.keys()


def _spare_sex_chromosomes(
    kept: set[str], copy_of: dict[str, str], reading: Reading, log: Log
) -> set[str]:
    """The sex chromosomes of a phased list that this cell does not have.

    A phased list may have X and Y from each parent, since it names all that could be there.
    """
    copies = defaultdict(list)
    for name in sorted(kept):  # mat before pat
        copies[name_key(copy_of.get(name, name))].append(name)
    first, second = (copies["x"], copies["y"]) if "y" in copies else (copies["z"], copies["w"])
    if len(first) != 2 or not second or "all" in reading.keep:
        return set()
    if not copies["y"]:  # Z comes from the father, and W from the mother
        first, second = first[::-1], second[::-1]
    sex = choice(human.Sex, reading.changes.sex or human.Sex.XY, "sex")
    spare = [first[1], *second[:-1]] if sex is human.Sex.XY else second
    log.notes.append(
        Note(
            "spare-sex-chromosomes",
            f"The file lists more sex chromosomes than a cell has. Left out: {some(spare)}. "
            "The other sex can be chosen.",
            sex="xy|xx",
        )
    )
    return set(spare)


def _lengths(table: Table, log: Log) -> dict[str, float]:
    """Each sequence's length in bp, by name."""
    if intervals.are_given(table) and ("length" not in table or intervals.are_bins(table)):
        return _largest_ends(table, log)
    table.need("a genome", "name", "length")
    factor, lengths = base_pairs_per_unit(table), {}
    for row in table:
        name = table.text(row, "name")
        if not name or name in lengths:
            fault = f"{quoted(name)} stands twice" if name else "the name is missing"
            raise InputError(f"line {row[0]}: {fault}")
        lengths[name] = factor * table.positive(row, "length")
    if intervals.are_given(table):
        _compare_with_ends(table, lengths, log)
    return lengths


def _largest_ends(table: Table, log: Log) -> dict[str, float]:
    factor, spans = base_pairs_per_unit(table, "end"), defaultdict(list)
    for row in table:
        if not (name := table.text(row, "name")):
            raise InputError(f"line {row[0]}: the name is missing")
        spans[name].append((intervals.of_row(table, row)[0], table.positive(row, "end")))
    ends = {name: max(end for _, end in each) for name, each in spans.items()}
    if (share := sum(map(intervals.covered, spans.values())) / sum(ends.values())) < 0.5:
        log.doubt(
            f"the rows cover only {share:.1%} of their chromosomes, as genes or peaks do, so they "
            "do not tell how long those are; open the genome's chrom.sizes"
        )
    if (count := sum(map(len, spans.values()))) > len(spans):
        log.notes.append(
            Note(
                "stretches",
                f"The {count:,} rows are stretches of {len(spans):,} sequences, each of which is "
                "as long as its largest end.",
            )
        )
    return {name: factor * end for name, end in ends.items()}


def _compare_with_ends(table: Table, lengths: Lengths, log: Log) -> None:
    rows = [row for row in table if table.has(row, "start") and table.has(row, "end")]
    factor = units.IN_BASE_PAIRS[units.sequence_unit(table.unit("end")) or "bp"]
    spanned = factor * sum(table.number(row, "end") - table.number(row, "start") for row in rows)
    stated = sum(lengths[table.text(row, "name")] for row in rows)
    length, start, end = map(table.title, ("length", "start", "end"))
    if abs(spanned - stated) > 0.01 * stated:
        log.notes.append(
            Note(
                "contradicting-lengths",
                f"The file contradicts itself: {length} gives {stated / 1e6:,.4g} Mbp, which was "
                f"taken, but {end} − {start} gives {spanned / 1e6:,.4g} Mbp. To take that, leave "
                f"the column {quoted(length)} out.",
                column="HEADER=ignore",
            )
        )


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, units.folded(text)))


def _reported(table: Table) -> tuple[dict[str, float], set[str]]:
    """The lengths in an NCBI report, and the names that it declares to be chromosomes."""
    table.need("a genome", "name", "length")
    factor, lengths, declared = base_pairs_per_unit(table), {}, set()
    for row in table:
        name, kind = table.text(row, "name"), _letters(table.text(row, "molecule_type"))
        molecule = table.text(row, "assigned_molecule") or name
        name = name or molecule
        role = table.text(row, "sequence_role")
        assembled = _letters(role) == "assembledmolecule"
        if not assembled and not _letters(role).endswith(("scaffold", "patch")):
            raise InputError(f"line {row[0]}: {quoted(role)} is no role that NCBI gives a sequence")
        length = factor * table.positive(row, "length") if table.has(row, "length") else 0.0
        if not kind and not sequences.is_organelle(molecule, {molecule: length}):
            kind = "chromosome"
        if assembled and kind in ("chromosome", "linkagegroup"):
            if molecule in declared:
                raise InputError(f"line {row[0]}: {quoted(molecule)} stands twice")
            declared.add(molecule)
            lengths[molecule] = factor * table.positive(row, "length")
        else:
            if name in lengths or (name == molecule and not assembled):
                name = f"{name} in line {row[0]}"
            lengths[name] = length
    return lengths, declared


def _note_left_out(names: list[str], lengths: Lengths, notes: list[Note]) -> None:
    parts = []
    if organelles := [name for name in names if sequences.is_organelle(name, lengths)]:
        parts.append(f"{some(organelles)} (not in the nucleus)")
    if contigs := sorted(set(names) - set(organelles), key=lambda name: (-lengths[name], name)):
        share = sum(lengths[name] for name in contigs) / sum(lengths.values())
        parts.append(
            f"{len(contigs):,} {'contigs' if contigs[1:] else 'contig'} ({share:.1%} of all bases; "
            f"the longest is {contigs[0]}, {lengths[contigs[0]] / 1e6:.3g} Mbp)"
        )
    if parts:
        notes.append(
            Note(
                "sequences-left-out",
                f"Left out {len(names):,} of {len(lengths):,} sequences: {' and '.join(parts)}.",
            )
        )
