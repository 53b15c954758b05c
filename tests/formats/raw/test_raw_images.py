"""Each format gives back the voxels, the voxel size and the channel names that went into it."""

import struct
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from PIL import Image

from ellipsoid_gui import InputError
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.formats.raw import headers, opening

DATA = np.random.default_rng(0).integers(0, 4000, (2, 2, 5, 12, 16), np.uint16)  # T, C, Z, Y, X
SIDES = 0.1, 0.2, 0.5
OME = dict(zip(("PhysicalSizeX", "PhysicalSizeY", "PhysicalSizeZ"), SIDES, strict=True))
GREY = {"photometric": "minisblack"}


def read(path):
    with opening.opened(path) as image:
        good = [each for each in image.headers if not each.fault]
        voxels = [[image.channel(h.number, k) for k in range(len(h.channels))] for h in good]
        return image.headers, np.array(voxels)


def ome(path):
    named = OME | {"axes": "TCZYX", "Channel": {"Name": ["DAPI", "Cy3"]}}
    tifffile.imwrite(path, DATA, ome=True, metadata=named, compression="zlib", **GREY)


def ome_series(path):
    with tifffile.TiffWriter(path, ome=True) as file:
        for field in DATA:
            named = OME | {"axes": "CZYX", "Channel": {"Name": ["DAPI", "Cy3"]}}
            file.write(field, metadata=named, **GREY)


def imagej(path):
    entries = {"axes": "TZCYX", "unit": "micron", "spacing": 0.5}
    data = DATA.swapaxes(1, 2)
    tifffile.imwrite(path, data, imagej=True, byteorder=">", resolution=(10, 5), metadata=entries)


def czi(path):
    from pylibCZIrw import czi

    with czi.create_czi(str(path), compression_options="zstd1:") as file:
        for scene, c, z in np.ndindex(DATA.shape[:3]):
            plane = DATA[scene, c, z][..., None]
            file.write(plane, (100 * scene, 0), {"C": c, "Z": z}, scene=scene)
        scales = {f"scale_{axis}": side * 1e-6 for axis, side in zip("xyz", SIDES, strict=True)}
        file.write_metadata(channel_names={0: "DAPI", 1: "Cy3"}, **scales)


def dv(path):
    """A header of 1024 bytes, and then planes whose rows run upwards."""
    header = bytearray(1024)
    struct.pack_into("<4i", header, 0, 16, 12, 20, 6)
    struct.pack_into("<3f", header, 40, *SIDES)
    struct.pack_into("<h", header, 96, -16224)
    struct.pack_into("<2h", header, 180, 2, 2)  # two times; z is fastest, and then channels
    struct.pack_into("<3h", header, 196, 2, 435, 605)
    path.write_bytes(header + DATA[..., ::-1, :].tobytes())


def lif(path, axes=(1, 2, 3), names="AB"):
    """Its XML, and a block for each series."""
    shared = 'Origin="0" Unit="m" BitInc="0"'
    dimensions = "".join(
        f'<DimensionDescription DimID="{axis}" NumberOfElements="{n}" '
        f'Length="{(n - 1) * side * 1e-6}" BytesInc="{step}" {shared}/>'
        for axis, n, side, step in zip(axes, (16, 12, 5), SIDES, (2, 32, 384), strict=True)
    )
    channels = "".join(
        f'<ChannelDescription DataType="0" ChannelTag="0" Resolution="12" Min="0" Max="4095" '
        f'NameOfMeasuredQuantity="" LUTName="Red" IsLUTInverted="0" BytesInc="{1920 * k}" {shared}>'
        f"<ChannelProperty><Key>DyeName</Key><Value>Leica/{dye}</Value></ChannelProperty>"
        "</ChannelDescription>"
        for k, dye in enumerate(("DAPI", "Cy3"))
    )
    series = "".join(
        f'<Element Name="{name}"><Data><Image><ImageDescription><Channels>{channels}</Channels>'
        f"<Dimensions>{dimensions}</Dimensions></ImageDescription></Image></Data>"
        f'<Memory Size="3840" MemoryBlockID="M{k}"/></Element>'
        for k, name in enumerate(names)
    )
    xml = (
        '<LMSDataContainerHeader Version="2"><Element Name="all"><Data/>'
        f"<Children>{series}</Children></Element></LMSDataContainerHeader>"
    )
    data = struct.pack("<IIBI", 0x70, 2 * len(xml) + 5, 0x2A, len(xml)) + xml.encode("utf-16-le")
    for k, field in enumerate(DATA):
        data += struct.pack("<IIBQBI", 0x70, 18, 0x2A, field.nbytes, 0x2A, 2)
        data += f"M{k}".encode("utf-16-le") + field.tobytes()
    path.write_bytes(data)


def noise(path):
    tifffile.imwrite(path, DATA.reshape(5, 24, 32), **GREY)


NAMED = "DAPI", "Cy3"
WRITERS = {
    ome: NAMED, ome_series: NAMED, imagej: ("", ""), czi: NAMED, dv: ("435 nm", "605 nm"),
    lif: NAMED,
}  # fmt: skip


@pytest.mark.parametrize("write", WRITERS)
def test_a_file_gives_its_fields_whatever_its_name(write, tmp_path):
    write(path := tmp_path / "größe.image")
    found, voxels = read(path)
    assert np.array_equal(voxels, DATA)
    assert [(h.channels, h.voxel_size(), h.axes) for h in found] == [
        (WRITERS[write], SIDES, "CZYX")
    ] * 2
    assert found[0].title != found[1].title


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("share", [0.02, 0.3, 0.6])
def test_a_file_that_is_cut_short_is_refused_from_its_header(write, share, tmp_path):
    write(path := tmp_path / "a.image")
    path.write_bytes((data := path.read_bytes())[: int(share * len(data))])
    try:
        assert any(each.fault for each in opening.headers(path))
    except InputError as error:
        assert "a.image" in str(error)


def test_series_that_are_no_fields_are_named(tmp_path):
    for axes, why in (((1, 3, 4), "side view"), ((1, 2, 5), "wavelengths")):
        lif(tmp_path / "a.lif", axes)
        assert [why in h.fault for h in opening.headers(tmp_path / "a.lif")] == [True, True]
    lif(tmp_path / "a.lif", names="AA")
    assert "name of another" in opening.headers(tmp_path / "a.lif")[1].fault


@pytest.mark.parametrize("name", ["a.png", "a.jpg", "a.tif"])
def test_a_picture_has_three_colours_and_no_pixel_size(name, tmp_path):
    Image.new("RGB", (16, 12), (200, 100, 0)).save(tmp_path / name, dpi=(300, 300))
    (header,), voxels = read(tmp_path / name)
    assert header.channel("Blue") == 2 and header.voxel_size() is None
    assert np.allclose(voxels[0].mean(axis=(1, 2)), (200, 100, 0), atol=2)


def test_a_png_keeps_its_sixteen_bits(tmp_path):
    from imagecodecs import png_encode

    (tmp_path / "a.png").write_bytes(png_encode(np.dstack(DATA[0, 0, :3]).copy()))
    assert np.array_equal(read(tmp_path / "a.png")[1][0], DATA[0, 0, :3])


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (1, 0, 2, 3)])
def test_of_two_axes_without_names_the_shorter_is_channels(order, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", DATA[0].transpose(order), **GREY)
    (header,), voxels = read(tmp_path / "a.tif")
    assert np.array_equal(voxels[0], DATA[0]) and header.notes
    with pytest.raises(InputError, match="voxel_size="):
        header.voxel_size()
    with pytest.raises(InputError, match="gives only x"):
        header.voxel_size((0.1, 0.1))
    assert header.voxel_size((0.2,)) == (0.2, 0.2, 0.2)


def test_a_channel_goes_by_number_name_or_wavelength():
    header = headers.Header(0, "", (9, 9), ("FITC BP", "525 nm", "Cy5", "cy5"))
    assert [header.channel(key) for key in (2, "fitc bp", "525", "525nm")] == [1, 0, 1, 1]
    for key in (0, 5, "Cy5", ""):
        with pytest.raises(InputError, match=r"it has 1 \(FITC BP\)"):
            header.channel(key)


def test_a_field_beyond_the_limit_is_refused_from_its_header(tmp_path, monkeypatch):
    ome(tmp_path / "a.tif")
    monkeypatch.setattr(headers, "MAX_FIELD_VOXELS", 900)
    assert "The limit is 900" in opening.headers(tmp_path / "a.tif")[0].fault


def test_preview_prints_axes_channels_and_voxel_size(tmp_path, capsys):
    ome(tmp_path / "a.tif")
    assert main(["preview", str(tmp_path / "a.tif")]) == 0
    told = capsys.readouterr().out
    assert "CZYX, 2 × 5 × 12 × 16" in told and "2 (Cy3)" in told and "0.1 × 0.2 × 0.5 µm" in told


@pytest.mark.parametrize("write", [czi, dv, lif, noise])
def test_other_commands_advise_segment(write, tmp_path, capsys):
    write(tmp_path / "a.image")
    words = ["--nucleus", str(tmp_path / "a.image"), "--channel", "1"]
    words = words if write is noise else [str(tmp_path / "a.image")]
    assert main(["solve", *words, "--out", str(tmp_path / "a.json")]) == 2
    told = capsys.readouterr().err
    assert "`segment`" in told, told


def test_the_readers_are_loaded_only_when_needed():
    code = "import sys, ellipsoid_gui.formats.raw.opening; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"nd2", "liffile", "mrc", "pylibCZIrw"} & set(loaded.stdout.split())


@pytest.mark.parametrize(
    ("name", "fields", "shape", "channel", "sides"),
    [
        ("032113-18.lsm", 1, (512, 512), "T PMT-T2", (1.0378, 1.0378)),
        ("example-multichannel.nd2", 1, (256, 256), "TRITC BP", (0.3234, 0.3234)),
        ("example-zstack.nd2", 1, (11, 128, 128), "FITC BP", (0.3234, 0.3234, 6)),
        ("toxo.dv", 1, (17, 128, 128), "632 nm", (0.1326, 0.1326, 0.3)),
        ("xyz__multiple_images.czi", 2, (2, 251, 251), "ChA", (0.1956, 0.1956, 0.3)),
    ],
)
def test_real_files(public_data, tmp_path, name, fields, shape, channel, sides):
    found, voxels = read(path := public_data / "raw" / "vendor" / name)
    assert len(found) == fields and voxels.shape[2:] == shape and found[0].channels[-1] == channel
    assert found[0].voxel_size() == pytest.approx(sides, abs=1e-4)
    if name.endswith((".nd2", ".lsm")):
        import nd2

        whole = nd2.imread(path) if name.endswith(".nd2") else tifffile.imread(path)
        assert np.array_equal(voxels.squeeze(), whole)
    (tmp_path / name).write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert main(["preview", str(tmp_path / name)]) == 2
