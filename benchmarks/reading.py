"""How the time to read a file grows with its size, and how soon one past the limits is refused."""

import contextlib
import gzip
import tempfile
import warnings
from pathlib import Path

import numpy as np
from common import eg, main, row, seconds, table, target


def _structure(count):
    points = np.random.default_rng(0).normal(size=(count, 3))
    lines = (
        f"{k % 23 + 1}({'pm'[k % 2]}at)\t{k}\t{x:.9f}\t{y:.9f}\t{z:.9f}\n"
        for k, (x, y, z) in enumerate(points)
    )
    return "".join(lines)


def _genome(count):
    names = [f"chr{k + 1}\t{10**8}\n" for k in range(20)]
    return "".join(names + [f"chrUn_{k}\t{1000 + k}\n" for k in range(count)])


def _territories(count):
    return "name;volume (µm³)\n" + "".join(f"t{k};{1 + k % 9},5\n" for k in range(count))


def _time(data, repeats=3):
    def load():
        with contextlib.suppress(eg.InputError) if repeats == 1 else contextlib.nullcontext():
            eg.load(path, anyway=True)  # random numbers make no plausible cell

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "file").write_bytes(data)
        return seconds(load, repeats)


def growth():
    table("File", "Rows", "Seconds", "Ten times the rows", "Ratio", "Met (13)")
    for name, make, count in (
        (".3dg", _structure, 60_000),
        ("chrom.sizes", _genome, 20_000),
        ("Table of territories", _territories, 900),
    ):
        usual, large = (_time(make(n).encode()) for n in (count, 10 * count))
        row(
            name,
            f"{count:,}",
            f"{usual:.2f}",
            f"{large:.2f}",
            f"{large / usual:.1f}",
            target(name, large < 13 * usual),
        )


def refusals():
    usual = _time(_structure(60_000).encode())
    table("Refusing", "Seconds", "Over reading the usual .3dg")
    for name, data in (
        ("A gzip bomb of 10 GB", gzip.compress(bytes(10**8)) * 100),
        ("6 million lines", b"1\t2\n" * 6_000_000),
        ("One line of 100 MB", b"1\t2\t" * 25_000_000),
    ):
        row(name, f"{(took := _time(data, 1)):.2f}", f"{took / usual:.1f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # the notes on each reading
    main(growth, refusals)
