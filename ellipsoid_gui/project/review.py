"""Segmented images as a project keeps them, and where the user has put and kept their nuclei."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ellipsoid_gui.base.notes import Note


@dataclass(frozen=True)
class Label:
    """Where the user has put a group."""

    condition: str
    replicate: str = ""
    used: bool = True  # or it is set aside, and no test sees it
    removed: bool = False


@dataclass(frozen=True, eq=False)
class Segmented:
    """The measurements and small pictures of one segmentation. They need no other file.

    Attributes:
        folder: Where its label images were written.
        index: The list of its fields with its settings, as `batches.folder` writes it.
        fields: By name, each field's file, as `batches.packing` writes it.
    """

    folder: str
    index: bytes = field(repr=False)
    fields: Mapping[str, bytes] = field(repr=False)


@dataclass(frozen=True)
class Review:
    """What the user has decided about the nuclei of segmented images.

    Attributes:
        decisions: A field, a nucleus's label and whether it is kept, wherever that overrules.
        emptied: The labels of fields that have lost their last cell, for when one comes back.
        notes: The counts, warnings and methods, with these decisions and the present labels.
    """

    images: Segmented
    decisions: tuple[tuple[str, int, bool], ...] = ()
    emptied: tuple[tuple[str, Label], ...] = ()
    notes: tuple[Note, ...] = ()
