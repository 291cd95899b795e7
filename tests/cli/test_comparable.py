"""Images of one run are comparable, and none is left out without a word."""

from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

import bglamtool as library
from bglamtool.core.raster import Raster
from bglamtool.imaging.profiles import to_profile

DATA = Path(__file__).parents[1] / "data"
BLURS = {"oak": (0.7, 3), "sand": (1, 1)}


def texture(name, seed, high=1000):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(32, 32)), BLURS[name])
    return (high * (0.1 + 0.9 * (field - field.min()) / np.ptp(field))).astype(np.uint16)


def put(path, image):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    library.write_image(path, image)


def fill(pattern, seeds=range(4)):
    for name in BLURS:
        for seed in seeds:
            put(Path(pattern.format(name), f"{seed}.png"), texture(name, seed))


def test_analyze_warns_of_unlike_ranges_and_its_advice_works(bglamtool):
    hot = texture("oak", 0)
    put("cam/a.png", hot)
    hot[3, 3] = 65535
    put("cam/hot.png", hot)
    outcome = bglamtool("analyze", "cam", "--json")
    assert [record["range_high"] for record in outcome.records] == [1024, 1024]
    assert "1 hot or dead pixel" in outcome.err
    assert "warning" not in outcome.err
    put("cam/bright.png", texture("oak", 0, 3000))
    assert "not comparable" in (said := bglamtool("analyze", "cam").err)
    assert "--range 0 4096" in said
    assert bglamtool("analyze", "cam", "--range", "0", "4096").err == ""


def test_analyze_leaves_out_nodata_and_its_model_gains_no_alpha(bglamtool):
    dem = texture("sand", 0).astype(np.float32)
    dem[:8] = np.nan
    tifffile.imwrite("dem.tif", dem)
    (record,) = bglamtool("analyze", "dem.tif", "-o", "m.bglam", "--json").records
    assert (record["pairs"], record["channels"]) == (library.analyze(dem[8:]).counts.sum(), 1)
    palette = library.load_model("m.bglam").palette
    assert palette.shape[1] == 1
    assert palette.min() >= np.nanmin(dem)


def test_a_mask_of_almost_nothing_gets_a_warning(bglamtool):
    put("a.png", texture("oak", 0))
    put("mask.png", np.pad(np.full((2, 2), 255, np.uint8), 15))
    assert "only 4 pixels count" in bglamtool("analyze", "a.png", "--mask", "mask.png").err


def test_a_classifier_keeps_its_range(bglamtool):
    fill("set/{}")
    assert bglamtool("classify", "train", "set", "-o", "m").err == ""
    clean = texture("oak", 9)
    hot = clean.copy()
    hot[9, 9] = 4095
    images = {"clean": clean, "hot": hot, "far": clean * 16, "bytes": (clean // 4).astype("u1")}
    for name, image in images.items():
        put(f"{name}.png", image)
    outcome = bglamtool("classify", "predict", "m", "clean.png", "hot.png", "--json")
    first, second = outcome.records
    assert (outcome.err, second["label"], second["unfamiliar"]) == ("", "oak", first["unfamiliar"])
    assert second["confidence"] == pytest.approx(first["confidence"], abs=0.02)
    assert "far outside" in bglamtool("classify", "predict", "m", "far.png").err
    assert "is uint8" in bglamtool("classify", "segment", "m", "bytes.png", "-o", "s.png").err
    outcome = bglamtool("classify", "predict", "m", "far.png", "--range", "0", "16384", "--json")
    assert (outcome.err, outcome.records[0]["confidence"]) == ("", first["confidence"])
    with pytest.warns(library.InputWarning, match="a small part of"):
        library.load_classifier("m").predict([clean // 16])


def test_version_2_loads_and_version_1_stays_what_it_is(tmp_path):
    new = library.load_classifier(DATA / "classifier-v2.bglam")
    assert new.machine_.spec.ranges.by_type["uint16"][:2] == (0, 1024)
    assert new.predict([texture(name, 9) for name in BLURS]).tolist() == list(BLURS)
    old = library.load_classifier(DATA / "classifier-v1.bglam")
    library.save_classifier(tmp_path / "again", old)
    hot = texture("oak", 0)
    hot[3, 3] = 65535
    expected = old.decision_function([hot / np.float64(65536)])
    assert library.load_classifier(tmp_path / "again").decision_function([hot]) == pytest.approx(
        expected
    )


def test_profiles_are_brought_to_one(bglamtool):
    rgb = np.dstack([texture("sand", seed, 250) for seed in range(3)]).astype(np.uint8)
    wide = imagecodecs.cms_profile("adobergb")
    converted = to_profile(Raster(rgb), wide).pixels
    put("query.png", rgb)
    put("set/untagged.png", converted)
    Image.fromarray(converted).save("set/tagged.png", icc_profile=wide)
    outcome = bglamtool("classify", "similar", "query.png", "set", "--json")
    tagged, untagged = outcome.records
    assert "tagged.png: has another colour profile" in outcome.err
    assert (Path(tagged["image"]).name, True) == ("tagged.png", tagged["distance"] < 0.1)
    assert tagged["distance"] < untagged["distance"]
    assert "no colour profile" in bglamtool("analyze", "set/tagged.png", "-o", "m.bglam").err


@pytest.mark.parametrize(
    ("trained", "tested"),
    [("d/train/{}", "d/val/{}"), ("d/Training_Set/{}", "d/TEST/{}"), ("d/{}/train", "d/{}/test")],
)
def test_splits_are_not_classes(bglamtool, trained, tested):
    fill(trained)
    fill(tested, [8, 9])
    put("d/ground_truth/oak/0.png", texture("oak", 0))
    outcome = bglamtool("classify", "train", "d", "-o", "m")
    assert outcome.out.split()[-4:] == ["oak", "4", "sand", "4"]
    assert "trains on" in outcome.err
    (record,) = bglamtool("classify", "score", "d", "--json").records
    assert record["confusion"] == [[2, 0], [0, 2]]
    outcome = bglamtool("classify", "score", "d", "--train-per-class", "3", "--json")
    assert "pooled" in outcome.err
    assert outcome.records[0]["classes"] == {"oak": 6, "sand": 6}


def test_a_class_may_be_named_train(bglamtool):
    fill("d/{}")
    Path("d/oak").rename("d/train")
    outcome = bglamtool("classify", "train", "d", "-o", "m", "--json")
    assert (outcome.err, outcome.records[0]["classes"]) == ("", {"sand": 4, "train": 4})
    assert "--train-per-class" in bglamtool("classify", "score", "d").err


def test_a_class_that_is_not_tested_has_no_rate(bglamtool):
    fill("d/train/{}")
    put("d/test/oak/0.png", texture("oak", 9))
    (record,) = bglamtool("classify", "score", "d", "--json", "--confusion", "c.png").records
    assert record["per_class"] == {"oak": 1, "sand": None}


def test_what_is_not_taken_is_named_once(bglamtool):
    for path in ("a/1.png", "b/1.png", "a/more/deep/1.png", "a/out/1.png"):
        put(path, texture("oak", 0))
    for path in ("a/x.CR2", "b/y.nii.gz", "b/notes.txt"):
        Path(path).touch()
    Path("a/empty").mkdir()
    warning, remark = bglamtool("analyze", "a", "b", "--out-dir", "a/out").err.splitlines()
    assert f"{Path('a/x.CR2')}, {Path('b/y.nii.gz')};" in warning
    assert f"searched: {Path('a/more')}; use --recursive" in remark


def test_a_table_in_windows_1252_is_read_with_a_note(bglamtool):
    fill("{}", range(2))
    rows = "file;label\noak/0.png;chêne\noak/1.png;chêne\nsand/0.png;œ€\nsand/1.png;œ€\n"
    Path("t.csv").write_bytes(rows.encode("cp1252"))
    outcome = bglamtool("classify", "train", "t.csv", "-o", "m", "--json")
    assert outcome.records[0]["classes"] == {"chêne": 2, "œ€": 2}
    assert "Windows-1252" in outcome.err
