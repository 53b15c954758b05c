"""A second mask of the same field, such as of nucleoli, which no territory may enter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ellipsoid_gui.base.arrays import Mask
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.images import numbering, stacks
from ellipsoid_gui.formats.images.calibration import sides
from ellipsoid_gui.formats.images.labels import Labels
from ellipsoid_gui.geometry.voxels import mask as masks


@dataclass(frozen=True, eq=False)
class Obstacles:
    labels: Labels
    ratios: Sequence[float]  # the nucleus's voxel over theirs

    @classmethod
    def read(
        cls,
        path: files.PathLike,
        shape: tuple[int, ...],
        size: tuple[float, ...],
        overruled: tuple[float, ...] | None,
        time_point: int | None,
        notes: list[Note],
    ) -> "Obstacles":
        """Read an image of obstacles, for nuclei of this `shape` and voxel `size`.

        The file of the nuclei may have said `overruled`.
        """
        with stacks.opened(path) as stack:
            own, ratios = stack.description.voxel_size, np.ones(3)
            if own is not None and not any(
                np.allclose(own, other, rtol=1e-3) for other in (size, overruled or size)
            ):
                ratios = np.divide(size, own)
                text = f"The obstacles have voxels of their own size, {sides(own)}."
                notes.append(Note("own-voxel-size", text))
            if (np.abs(stack.shape - ratios * shape) > ratios.clip(1) - 1e-3).any():
                raise InputError(
                    f"has {' × '.join(map(str, stack.shape))} voxels of {sides(own or size)}, but "
                    f"the nucleus's image has {' × '.join(map(str, shape))} of "
                    f"{sides(size)}. Both must show the same field"
                )
            time_point = time_point if stack.count("T") > 1 else None
            if stack.count("C") > 1:
                raise InputError("has several channels; save the obstacles alone")
            labels = Labels.of_planes(stack.planes(None, time_point), stack.shape, lambda _: None)
            labels = numbering.without_background(labels, stack.notes)
        notes += [note.at("The obstacles") for note in stack.notes]
        return cls(labels, ratios.tolist())

    def within(self, corner: tuple[int, ...], shape: tuple[int, ...]) -> Mask:
        """Whether an obstacle lies at the centre of each of the nucleus's voxels."""
        lines = [
            np.rint(ratio * (first + np.arange(count))).astype(int).clip(0, most - 1)
            for ratio, first, count, most in zip(
                self.ratios, corner, shape, self.labels.shape, strict=True
            )
        ]
        low, high = [line[0] for line in lines], [line[-1] + 1 for line in lines]
        masks.check_box(tuple(np.subtract(high, low).tolist()))
        return np.asarray(self.labels.box(low, high)[np.ix_(*(x - x[0] for x in lines))] > 0)
