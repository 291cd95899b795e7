"""What volume files say about their voxels, and the formats of scanners."""

import gzip
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile

from bglamtool import InputError, load_volume, read_volume, write_volume
from bglamtool.core.errors import InputWarning
from bglamtool.core.raster import Raster, Spacing
from bglamtool.io.transfer import carry
from bglamtool.io.volumes import is_volume

VOLUME = np.random.default_rng(0).integers(0, 250, (6, 7, 9), np.uint8)
SPACING = Spacing((0.125, 0.06, 0.05), "um")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_holds(path, voxels, sizes=None, unit="mm", **options):
    for source in (path, carry(path)) if not options else (path,):
        raster = load_volume(source, **options)
        np.testing.assert_array_equal(raster.pixels, voxels)
        assert is_volume(source, options.get("raw"))
        if sizes:
            assert raster.spacing == (pytest.approx(sizes), unit)


@pytest.mark.parametrize("name", ["v.tif", "v.vti", "v.nrrd"])
@pytest.mark.parametrize(
    ("dtype", "channels"),
    [("uint8", 1), ("int16", 1), ("int64", 1), ("float64", 1), ("uint8", 2), ("uint16", 3)],
)
def test_spacing_is_written_and_read(name, dtype, channels):
    if name.endswith("nrrd"):
        pytest.importorskip("nrrd")
    voxels = np.stack([VOLUME + n for n in range(channels)], -1).astype(dtype).squeeze()
    write_volume(name, Raster(voxels, spacing=SPACING, is_volume=True))
    assert_holds(name, voxels, *SPACING)
    first = Path(name).read_bytes()
    write_volume(name, load_volume(name))
    assert Path(name).read_bytes() == first


def test_ome_units_are_brought_to_one():
    said = {"PhysicalSizeX": 50, "PhysicalSizeXUnit": "nm", "PhysicalSizeY": 0.06}
    tifffile.imwrite("v.ome.tif", VOLUME, metadata={"axes": "ZYX", "PhysicalSizeZ": 2, **said})
    assert_holds("v.ome.tif", VOLUME, (2000, 60, 50), "nm")


def test_a_series_or_a_channel_is_chosen():
    with tifffile.TiffWriter("two.ome.tif") as tiff:
        for name, voxels in (("left", VOLUME), ("right", VOLUME + 1)):
            tiff.write(voxels, metadata={"axes": "ZYX", "Name": name})
    with pytest.raises(InputError, match=r"left.*right.*--series"):
        read_volume("two.ome.tif")
    assert_holds("two.ome.tif", VOLUME + 1, series=2)

    pair = np.stack([VOLUME, VOLUME + 1], 1)
    tifffile.imwrite("channels.tif", pair, imagej=True, metadata={"axes": "ZCYX"})
    with pytest.raises(InputError, match=r"2 channels.*--channel"):
        read_volume("channels.tif")
    assert_holds("channels.tif", VOLUME, bands=[1])
    tifffile.imwrite("times.tif", pair.swapaxes(0, 1), imagej=True, metadata={"axes": "TZYX"})
    assert_holds("times.tif", VOLUME + 1, series=2)


def test_appended_turned_and_paletted_stacks():
    tifffile.imwrite("a.tif", np.tile(VOLUME, (2, 1, 1)))
    tifffile.imwrite("a.tif", VOLUME, append=True)
    assert_holds("a.tif", np.tile(VOLUME, (3, 1, 1)))
    tifffile.imwrite("b.tif", VOLUME, extratags=[(274, "H", 1, 4, False)])
    assert_holds("b.tif", VOLUME[:, ::-1])
    tables = np.random.default_rng(1).integers(0, 256, (6, 3, 256), np.uint16)
    with tifffile.TiffWriter("p.tif") as tiff:
        for plane, table in zip(VOLUME, tables, strict=True):
            tiff.write(plane, colormap=table * 257, metadata=None)
    assert_holds("p.tif", [table.T[plane] for plane, table in zip(VOLUME, tables, strict=True)])
    tifffile.imwrite("j.tif", VOLUME, imagej=True, colormap=tables[0], metadata={"axes": "ZYX"})
    assert_holds("j.tif", VOLUME)


def test_nan_and_nodata_are_left_out():
    np.save("v.npy", np.where(VOLUME < 20, np.nan, VOLUME))
    raster = load_volume("v.npy", nodata=VOLUME.max())
    np.testing.assert_array_equal(raster.valid, (VOLUME >= 20) & (VOLUME.max() > VOLUME))
    assert np.isfinite(raster.pixels).all()


def test_layouts_of_arrays():
    labels = VOLUME % 3
    one_hot = np.eye(3, dtype=np.float32)[labels]
    for array in (one_hot, np.moveaxis(one_hot, -1, 0)[None], labels[None, None]):
        np.save("v.npy", array)
        assert_holds("v.npy", labels)
    for image in (labels[:1], np.moveaxis(one_hot[0], -1, 0)):
        np.save("i.npy", image)
        assert not is_volume("i.npy")


def test_raw_needs_its_size():
    VOLUME.astype(">u2").tofile("rock_9x7x6.raw")
    with pytest.raises(InputError, match=r"756 bytes.*--raw 9x7x6:uint16"):
        read_volume("rock_9x7x6.raw")
    with pytest.raises(InputError, match=r"756 bytes.*378"):
        load_volume("rock_9x7x6.raw", raw="9x7x6:uint8")
    assert_holds("rock_9x7x6.raw", VOLUME, raw="9x7x6:uint16be")


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("extension", ["nii", "nii.gz", "nrrd", "nhdr", "mha", "mhd"])
def test_files_that_itk_wrote(extension, compressed, capfd):
    itk = pytest.importorskip("SimpleITK")
    voxels = VOLUME.astype(np.int16) - 100
    image = itk.GetImageFromArray(voxels)
    image.SetSpacing((0.3, 0.4, 2.5))
    itk.WriteImage(image, name := f"v.{extension}", compressed)
    assert_holds(name, voxels, (2.5, 0.4, 0.3))
    data = next((p for p in Path().iterdir() if "raw" in p.name), Path(name))
    data.write_bytes(data.read_bytes()[:-100])
    with pytest.raises(InputError, match="truncated"):
        read_volume(name)
    assert capfd.readouterr().err == ""


def test_itk_reads_our_nrrd():
    itk = pytest.importorskip("SimpleITK")
    colours = np.stack([VOLUME, VOLUME + 1, VOLUME + 2], -1)
    write_volume("v.nrrd", Raster(colours, spacing=SPACING, is_volume=True))
    image = itk.ReadImage("v.nrrd")
    np.testing.assert_array_equal(itk.GetArrayFromImage(image), colours)
    assert image.GetSpacing() == pytest.approx(SPACING.sizes[::-1])


def test_sizes_are_judged_from_the_header():
    nibabel = pytest.importorskip("nibabel")
    header = nibabel.Nifti1Header()
    header.set_data_shape((3000,) * 3)
    files = {
        "v.nii.gz": gzip.compress(header.binaryblock + bytes(4)),
        "v.nrrd": b"NRRD0004\ntype: uchar\ndimension: 3\nsizes: 3000 3000 3000\nencoding: gzip\n\n",
        "v.mha": b"NDims = 3\nDimSize = 3000 3000 3000\nElementDataFile = LOCAL\n",
    }
    for name, content in files.items():
        Path(name).write_bytes(content)
        with pytest.raises(InputError, match="3000x3000x3000, more than"):
            read_volume(name)


def test_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "nrrd", None)
    Path("v.nrrd").write_bytes(b"NRRD0004\n")
    for attempt in (lambda: read_volume("v.nrrd"), lambda: write_volume("w.nrrd", VOLUME)):
        with pytest.raises(InputError, match=r'pip install "\.\[medical\]"'):
            attempt()


def write_dicom(path, stored, **tags):
    pydicom = pytest.importorskip("pydicom")
    dataset = pydicom.Dataset()
    dataset.SOPClassUID = pydicom.uid.CTImageStorage
    dataset.set_pixel_data(stored.astype(np.uint16), "MONOCHROME2", 16)
    dataset.update({"SeriesInstanceUID": "1.2.3", "PixelSpacing": [0.4, 0.3], **tags})
    dataset.save_as(path, enforce_file_format=True)


def test_dicom_slices_go_by_position_and_are_rescaled():
    Path("scan").mkdir()
    for name, plane in enumerate([3, 0, 5, 1, 4, 2]):
        write_dicom(
            f"scan/IM{name}",
            VOLUME[plane],
            InstanceNumber=name,
            ImageOrientationPatient=[0, 1, 0, 0, 0, 1],
            ImagePositionPatient=[2.5 * plane, 7, 7],
            RescaleSlope=2,
            RescaleIntercept=-1024,
        )
    assert_holds("scan", VOLUME.astype(int) * 2 - 1024, (2.5, 0.4, 0.3))
    assert not is_volume("scan/IM0")
    Path("scan/IM0").unlink()
    with pytest.warns(InputWarning, match="none is missing"):
        read_volume("scan")
    write_dicom("scan/other", VOLUME[0], SeriesInstanceUID="1.2.4", SeriesDescription="scout")
    with pytest.raises(InputError, match=r"scout.*--series"):
        read_volume("scan")


def test_a_dicom_file_of_frames():
    write_dicom("v.dcm", VOLUME, SpacingBetweenSlices=2, RescaleSlope=0.5, RescaleIntercept=0)
    assert_holds("v.dcm", VOLUME / 2, (2, 0.4, 0.3))


@pytest.mark.parametrize("compressor", ["JPEG", "JPEG2000"])
def test_compressed_dicom(compressor):
    itk = pytest.importorskip("SimpleITK")
    plane = np.tile(VOLUME[:1].astype(np.int16) - 100, (1, 8, 8))
    itk.WriteImage(itk.GetImageFromArray(plane), "v.dcm", True, compressor=compressor)
    np.testing.assert_array_equal(read_volume("v.dcm"), plane)
