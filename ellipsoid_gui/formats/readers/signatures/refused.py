"""Formats that are recognised and not read. Each is refused by name, with a way forward."""

import re

from ellipsoid_gui.base.errors import InputError

_POINTS = "save a table of chromosome, x, y and z from it"
_LABELS = "if it holds a label image, save that as TIFF"
_EITHER = f"{_LABELS}; if it holds positions, {_POINTS}"
_MASKS = "if it is Cellpose's _seg.npy, save the masks as TIFF from Cellpose, and open that"
_SEGMENT = "give it to `segment`, which finds its nuclei and territories, and open that folder"
_CONVERT = "save it as TIFF in Fiji; if it is raw, give that to `segment`"
_PICTURE = (
    "if it shows stained nuclei, give it to `segment` as PNG, JPEG or TIFF; if labels, save their "
    "whole z-stack as one TIFF; else open a table of numbers"
)
_SIZES = "open the genome's chrom.sizes, .fai or .dict instead"
_CONTACTS = "it holds contacts, not positions; open a structure made from them, such as a .3dg"
_COOLER = "if it is a Hi-C map, end its name in .cool or .mcool"
_MEANS = "save it as bedGraph, or as a table with a row a chromosome"

_BINARY = (
    (rb"\x89HDF\r\n", "an HDF5 file (ilastik, Imaris, .hss, .nuc, .sw)", f"{_EITHER}; {_COOLER}"),
    (rb"II[*+]\0|MM\0[*+]", "a TIFF image, packed or in place of a table", "open the plain .tif"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|%PDF-", "a picture or a PDF", _PICTURE),
    (rb"ZISRAWFILE|\xda\xce\xbe\x0a", "a microscope's own file (.czi, .nd2)", _SEGMENT),
    (rb"(?s)p\0\0\0.{4}\*.{4}<\0L\0M\0S\0", "a microscope's own file (.lif)", _SEGMENT),
    (rb"(?s)(?=.{0,15}\0).{96}(\xa0\xc0|\xc0\xa0)", "a microscope's own file (.dv)", _SEGMENT),
    (rb"(?s)NRRD000\d|.{344}n\+1\0|.{208}MAP \x44", "an NRRD, NIfTI or MRC image", _CONVERT),
    (rb"BAM\x01|CRAM[\x01-\x04]", "a BAM or CRAM file", "open what `samtools view -H` prints"),
    (rb"HIC\0", "a .hic file, packed", "unpack it, and give it as a Hi-C map"),
    (rb"\x26\xfc\x8f\x88|\xeb\xf2\x89\x87", "a bigWig or bigBed file", _MEANS),
    (rb"\x43\x27\x41\x1a|\x1a\x41\x27\x43", "a .2bit file", _SIZES),
    (rb"(?s)\x93NUMPY.{4,6}\{'descr': '\|O'", "a NumPy file of Python objects", _MASKS),
    (rb"\x93NUMPY|MATLAB \d\.\d MAT", "a NumPy or MATLAB file", _EITHER),
    (rb"PAR1[\0-\x1f]", "a Parquet file", _POINTS),
    (rb"(?s).{0,3}\xa5magic\xa3G3D", "a binary .g3d file", "open the text that g3dtools dumps"),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a", "an archive", "unpack it first"),
)
_TEXT = (
    (r"\A\s*>.*\n[ACGTUNacgtun]{8}", "a FASTA file", "open its index, from `samtools faidx`"),
    (r"\A@.*\n[ACGTN]+\n\+", "a FASTQ file", _SIZES),
    (r"\A##fileformat=VCF", "a VCF file", _SIZES),
    (r"\A##gff-version|^(?:[^\t\n]+\t){3}\d+\t\d+\t\S+\t[-+.]\t[012.]\t", "a GFF or GTF", _SIZES),
    (r"\A##agp-version|^\S+\t\d+\t\d+\t\d+\t[WNU]\t\S+\t\S+\t\S+\t", "an AGP file", _SIZES),
    (r"\ALOCUS {2,}\S+ +\d+ bp", "a GenBank file", _SIZES),
    (
        r"\A## pairs format",
        "a .pairs file",
        "bin it into a .cool or .hic file, which is a Hi-C map",
    ),
    (r"\A[^\s,]+,\d+,[.01]\t[^\s,]+,\d+,[.01]$", "a Dip-C .con file", _CONTACTS),
    (r"^(?:fixed|variable)Step\s+chrom=", "a wiggle file", _MEANS),
    (r"\A##format=sw1", "a Spacewalk file", _POINTS),
    (r"^_atom_site\.", "an mmCIF file", _POINTS),
    (r"^(?:ATOM  |HETATM)[ \d]{4}\d.{10,}\d\.\d", "a PDB file", _POINTS),
    (r"\AITEM: TIME", "a LAMMPS dump", _POINTS),
    (r"\A *\d+ *\n.*Properties=species", "an extended XYZ file", "open the project, JSON or CSV"),
)


def _refusal(name: str, remedy: str) -> InputError:
    where = " as a table" if remedy == _SEGMENT else ""
    return InputError(f"this is {name}, which is not read{where}; {remedy}")


def check_bytes(data: bytes) -> None:
    for signature, name, remedy in _BINARY:
        if re.match(signature, data):
            raise _refusal(name, remedy)


def check_text(start: str) -> None:
    for signature, name, remedy in _TEXT:
        if re.search(signature, start, re.M):
            raise _refusal(name, remedy)
