from pathlib import Path

import pytest

from bglamtool.io.map_names import kind_named, names_data
from bglamtool.io.material_sets import named_sets

# The leader comes first.
SETS = [
    "Bricks014D_1K-JPG_{}.jpg Color AmbientOcclusion Displacement NormalDX NormalGL Metalness",
    "rusty_metal_{}_4k.jpg diff ao arm disp nor_gl nor_dx rough rough_ao metal",
    "metal_plate_02_{}_1k.png diff nor_gl rough metal spec bump",
    "Gun_{}.1001.png Base_Color Mixed_AO Normal_OpenGL Height Metallic Emissive",
    "Gun_{}.png AlbedoTransparency MetallicSmoothness OcclusionRoughnessMetallic MaskMap Normal",
    "se2abbvc_2K_{}.jpg Albedo Cavity Fuzz Gloss Normal_LOD0 Translucency Specular",
    "Tiles07_{}_2K_METALNESS.png COL_VAR1 COL_VAR2 NRM NRM16 DISP16 REFL METALNESS",
    "T_Rock_{}.tga BC N ORM H M",
    "T_Rock_01_{}.tga D N R",
    "{}.png albedo normal roughness metallic height ao id opacity",
    "{}_brick.png diffuse normal",
    "RustyMetal{}.png BaseColor Normal Roughness",
    "Камень {}.png Color Normal",
    "rusty_metal{}.png  _normal _roughness",
    "rock_{}.png height normal roughness opacity",
    "rock_{} diff_4k.png diff_4k.jpg disp_2k.png nor_gl_4k.exr",
]


def names_of(line):
    end = line.index(" ", line.index("{}"))
    return [line[:end].format(word) for word in line[end + 1 :].split(" ")]


def sets_of(names):
    return [[str(m.path) for m in own] for own in named_sets(map(Path, sorted(names)))]


@pytest.mark.parametrize("line", SETS)
def test_the_usual_names_make_one_set(line):
    names = names_of(line)
    (found,) = sets_of([*names, "grass.jpg"])
    assert found[0] == names[0]
    assert sorted(found) == sorted(names)


def test_materials_resolutions_and_folders_are_kept_apart():
    lines = [f"{m}_{{}}_{r}.jpg diff nor_gl" for m in ("old", "old_metal") for r in ("1k", "2k")]
    lines += [f"{folder}/{{}}.png albedo normal" for folder in "ab"]
    lines += [f"tile_{{}}_{number}.png albedo normal" for number in (15, 16)]
    wanted = [names_of(line) for line in lines]
    assert sorted(sets_of(name for own in wanted for name in own)) == sorted(wanted)


def test_previews_and_copies_are_no_maps():
    names = names_of("Wood_{}.png Color Normal")
    previews = ["Wood.png", "Wood_PREVIEW.jpg", "Wood_Thumb.png", "Wood_Color_thumb.png"]
    assert sets_of(names + previews) == [names]
    assert sets_of(["a_albedo.png", "a_albedo.jpg", "b_normal.png"]) == []


def test_a_single_name_says_its_kind():
    kinds = {"normal/a_MatID.png": "id", "a_nor_gl_1k.exr": "normal", "Opacity": "mask"}
    kinds |= {"a_ColorID.png": "id", "a_MaskMap.png": "packed", "orchid.png": None, "0": None}
    assert {name: kind_named(name) for name in kinds} == kinds
    assert all(map(names_data, ["a_Roughness.png", "a_rough_2k.jpg", "height.tif"]))
    assert not any(map(names_data, ["old_metal.jpg", "a_albedo.png", "height_of_summer.jpg"]))
