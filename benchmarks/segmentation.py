"""Finding nuclei and territories in raw images: how well, and at what cost.

`real` and `altered` read raw/nuclei/ in $ELLIPSOID_GUI_TEST_DATA.
"""

import os
import sys
import time
import warnings
from pathlib import Path
from statistics import mean, stdev

import numpy as np
import psutil
import tifffile
from common import eg, main, row, table, target
from scipy import ndimage
from skimage.feature import peak_local_max
from skimage.filters import threshold_otsu
from skimage.segmentation import watershed

from ellipsoid_gui.imaging import phantoms, scores
from ellipsoid_gui.imaging.fields import segment
from ellipsoid_gui.imaging.phantoms import Optics

VOXEL_SIZES = {"bbbc050": (0.8, 0.8, 1.75), "ovule": (0.1268, 0.1268, 0.2837)}  # as in the files
PAINTS = "1", "18", "19"
# That the chains are short does not matter: any arrangement is a truth to be found.
warnings.simplefilter("ignore", UserWarning)


def _labelled():
    folder = os.environ.get("ELLIPSOID_GUI_TEST_DATA")
    paths = sorted(Path(folder).glob("raw/nuclei/*_raw.tif")) if folder else []
    if not paths:
        print("\nELLIPSOID_GUI_TEST_DATA names no folder with raw/nuclei/, so this is skipped.")
    for path in paths:
        name = path.name.removesuffix("_raw.tif")
        truth = tifffile.imread(path.with_name(f"{name}_labels.tif"))
        yield name, tifffile.imread(path), truth, VOXEL_SIZES.get(name.split("_")[0])


def _plain(stain, truth, voxel_size):
    """Otsu's threshold, and a watershed on the distance. It is told the nuclei's true radius."""
    spacing = np.array(voxel_size[::-1] if voxel_size else [1.0] * stain.ndim)
    widths = [box[-1].stop - box[-1].start for box in ndimage.find_objects(truth) if box]
    radius = np.median(widths) * spacing[-1] / 2
    smooth = ndimage.gaussian_filter(stain.astype(np.float32), radius / 8 / spacing)
    mask = ndimage.binary_fill_holes(smooth > threshold_otsu(smooth.ravel()))
    depth = ndimage.distance_transform_edt(mask, spacing)
    window = np.ones(2 * np.ceil(0.6 * radius / spacing).astype(int) + 1, bool)
    depth = ndimage.gaussian_filter(depth, radius / 8 / spacing)
    peaks = peak_local_max(depth, footprint=window, threshold_abs=radius / 4, exclude_border=False)
    seeds = np.zeros(stain.shape, int)
    seeds[tuple(peaks.T)] = np.arange(len(peaks)) + 1
    return watershed(-depth, seeds, mask=mask)


def _cpu(function, *arguments):
    began = time.process_time()
    result = function(*arguments)
    return time.process_time() - began, result


def _compare(images):
    table("Image", "Otsu and watershed", "Ours", "Our time over theirs")
    found = []
    for name, stain, truth, voxel_size in images:
        theirs, plain = _cpu(_plain, stain, truth, voxel_size)
        ours, field = _cpu(segment, stain, {}, voxel_size)
        found.append((scores.f1(truth, plain), scores.f1(truth, field.labels)))
        row(name, *(f"{each:.2f}" for each in found[-1]), f"{ours / theirs:.2g}")
    return np.mean(found, axis=0)


def real():
    """F1 at an IoU of 0.5, with the defaults."""
    if images := list(_labelled()):
        plain, ours = _compare(images)
        row("Mean", f"{plain:.3f}", f"{ours:.3f}", f"At least 0.87: {target('F1', ours >= 0.87)}")


def altered():
    """The mean F1 over the 2D images, as another microscope might have shown them."""
    random = np.random.default_rng(1)

    def ramp(image):
        return np.linspace(0, 1, image.shape[1])

    def height(image):
        return np.percentile(image, 95) - np.percentile(image, 5)

    changes = {
        "None": (1, lambda image: image),
        "0.6 times the size": (0.6, lambda image: image),
        "2.5 times the size": (2.5, lambda image: image),
        "Noise of 20% of the contrast": (1, lambda i: random.normal(i, 0.2 * height(i))),
        "Light falls to 30%": (1, lambda image: image * (1 - 0.7 * ramp(image))),
        "Haze rises to the contrast": (1, lambda image: image + height(image) * ramp(image) ** 2),
    }
    if not (images := [each[1:3] for each in _labelled() if each[1].ndim == 2]):
        return
    table("Change", "Otsu and watershed", "Ours")
    for title, (zoom, change) in changes.items():
        found = []
        for stain, truth in images:
            stain = change(ndimage.zoom(stain.astype(np.float32), zoom, order=1))
            truth = ndimage.zoom(truth, zoom, order=0)
            both = _plain(stain, truth, None), segment(stain, {}, None).labels
            found.append([scores.f1(truth, labels) for labels in both])
        row(title, *(f"{each:.2f}" for each in np.mean(found, axis=0)))


def crowds(seed=100):
    """F1 in made-up fields of bright and dim nuclei that touch. No voxel size is given in 2D."""
    fields = {
        "Sparse and faint": ((800, 800), 12, Optics((0.1, 0.1), (0.15, 0.15), photons=5)),
        "Crowded, deeply shaded": ((400, 400), 80, Optics((0.3, 0.3), (0.3, 0.3), 300, 0.8)),
        "Small and crowded": ((500, 500), 300, Optics((0.6, 0.6), (0.5, 0.5), photons=20)),
        "Flat, in a stack": ((24, 300, 300), 30, Optics((0.3, 0.3, 0.5), (0.2, 0.2, 0.5))),
    }
    random, images = np.random.default_rng(seed), []
    for name, (shape, count, optics) in fields.items():
        made = phantoms.crowd(shape, count, 5.0, random, optics)
        images.append((name, made.stain, made.labels, made.voxel_size if len(shape) == 3 else None))
    _compare(images)


def _sampled(preset, count, seed):
    cells = list(eg.sample(eg.preset(preset), 5 * count, seed=seed, jobs=1).cells())[::5]
    bodies = cells[0].problem.bodies
    painted = {name: [i for i, b in enumerate(bodies) if b.group == name] for name in PAINTS}
    return [(cell.placement, cell.problem.container) for cell in cells], painted


def territories(cells=12, seed=100):
    """Sampled cells as stacks with blur, shot noise, speckle and uneven light."""
    table(
        "Cells", "Photons", "Separate copies", "Found", "Bias in radial position", "Scatter",
        "Nucleus's volume over the true", "Near homologs: parted; marked as merged; neither",
        "Territories too many", "Met",
    )  # fmt: skip
    random = np.random.default_rng(seed)
    for preset in ("lymphocyte", "fibroblast"):
        sampled, painted = _sampled(preset, cells, seed)
        for photons in (60, 10):
            matches, volumes, near, extra = [], [], np.zeros(3, int), 0
            for first in range(0, cells, 4):
                some = sampled[first : first + 4]
                made = phantoms.draw(some, painted, random, Optics(photons=photons))
                # A paint that failed, in which nothing may be found.
                blank = phantoms.draw(some, {"none": []}, random, Optics(photons=photons))
                field = segment(made.stain, {**made.paints, **blank.paints}, made.voxel_size)
                matches += (own := scores.matches(some, painted, made, field))
                volumes += [n.shape.size / some[0][1].volume for n in field.nuclei]
                extra += sum(t.copy > 2 or t.chromosome == "none" for t in field.territories)
                lone = sum(t.merged for t in field.territories)
                pairs = [(a, b) for a, b in zip(own[::2], own[1::2], strict=True) if not a.separate]
                parted = sum(bool(a.found and b.found) for a, b in pairs)
                lone = min(lone, len(pairs) - parted)
                near += parted, lone, len(pairs) - parted - lone
            separate = [each for each in matches if each.separate]
            errors = [each.found.radial - each.radial for each in separate if each.found]
            share, bias = len(errors) / len(separate), mean(errors)
            row(
                preset, photons, len(separate), f"{share:.1%}",
                f"{bias:+.4f} ± {stdev(errors) / len(errors) ** 0.5:.4f}", f"{stdev(errors):.3f}",
                f"{mean(volumes):.3f}", "; ".join(map(str, near)), extra,
                target(f"{preset}, {photons} photons", share >= 0.95 and abs(bias) < 0.02),
            )  # fmt: skip


def _peak_memory():
    """Of this whole process so far, in bytes."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def large(side=2048, pixel=150):
    """A field of 40 planes in three channels, tiled with nuclei; `pixel` is in nm."""
    sampled, painted = _sampled("fibroblast", 4, 1)
    del painted["1"]
    optics = Optics((pixel / 1000, pixel / 1000, 0.25))
    made = phantoms.draw(sampled, painted, np.random.default_rng(1), optics)

    def tiled(image):
        image = image[max(len(image) - 40, 0) // 2 :][:40, :side, :side]
        gaps = [(0, goal - now) for goal, now in zip((40, side, side), image.shape, strict=True)]
        return np.pad(image, gaps, "symmetric")

    stain, paints = tiled(made.stain), {name: tiled(each) for name, each in made.paints.items()}
    blur = 10 * _cpu(ndimage.gaussian_filter, stain[:4], 2.0, 0, np.float32)[0]
    spent, field = _cpu(segment, stain, paints, made.voxel_size)
    images, peak = 3 * stain.nbytes, _peak_memory()
    table(
        "Nuclei", "Territories", "CPU time", "Over one Gaussian blur of a channel",
        "Peak memory, with the images", "Over the images", "Under a minute and 3 GB",
    )  # fmt: skip
    row(
        len(field.nuclei), len(field.territories), f"{spent:.0f} s", f"{spent / blur:.1f}",
        f"{peak / 1e9:.2f} GB", f"{peak / images:.2f}", target("cost", spent < 60 and peak < 3e9),
    )  # fmt: skip


if __name__ == "__main__":
    main(real, altered, crowds, territories, large)
