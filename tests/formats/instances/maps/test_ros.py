import math
from fractions import Fraction

import numpy as np
import pytest
from PIL import Image

from mapfasp import InputError, load_instance
from tests.formats.samples import saved

SETTINGS = {"resolution": 0.05, "negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}


def free_cells(folder, image, cell=None, name="map.png", **settings):
    if isinstance(image, bytes):
        saved(folder, name, image)
    else:
        Image.fromarray(image).save(folder / name)
    lines = (f"{key}: {value}\n" for key, value in {"image": name, **SETTINGS, **settings}.items())
    saved(folder, "map.yaml", "".join(lines))
    scale = "" if cell is None else f", cell: {cell}"
    instance = saved(folder, "i.yaml", f"map: {{file: map.yaml{scale}}}\nagents: []")
    return load_instance(instance).graph.free.tolist()


@pytest.mark.parametrize(
    ("settings", "free"),
    [
        ({}, [254]),
        ({"free_thresh": 0.25}, [205, 254]),
        ({"negate": 1}, [0, 10]),
        ({"mode": "raw"}, [0]),
        ({"mode": "scale"}, [205, 254]),
    ],
)
@pytest.mark.parametrize("name", ["map.pgm", "map.png"])
@pytest.mark.parametrize("depth", [np.uint8(1), np.uint16(257)])
def test_the_settings_say_which_greys_are_free(tmp_path, settings, free, name, depth):
    greys = np.array([[0, 10, 100, 205, 254]], np.uint8)
    found = free_cells(tmp_path, greys * depth, name=name, **settings)
    assert greys[np.array(found)].tolist() == free


def test_a_transparent_pixel_is_unknown(tmp_path):
    pixels = np.array([[[255, 255, 255, 255], [255, 255, 255, 254]]], np.uint8)
    assert free_cells(tmp_path, pixels) == [[True, False]]


@pytest.mark.parametrize("cell", ["0.05", "0.1", "0.12", "0.15", "0.175", "0.3"])
@pytest.mark.parametrize("resolution", [0.05, 0.05000000074505806])
def test_a_cell_is_free_if_it_is_within_the_image_and_all_its_pixels_are(
    tmp_path, cell, resolution
):
    white = np.random.default_rng(1).random((21, 26)) > 0.04
    side = Fraction(cell) / Fraction("0.05")
    spans = [
        [range(math.floor(i * side), math.ceil((i + 1) * side)) for i in range(math.ceil(n / side))]
        for n in white.shape
    ]
    padded = np.pad(white, (0, 10))
    expected = [[padded[np.ix_(ys, xs)].all() for xs in spans[1]] for ys in spans[0]]
    assert free_cells(tmp_path, white * np.uint8(255), cell, resolution=resolution) == expected


@pytest.mark.parametrize(
    ("image", "cell", "cause"),
    [
        (b"P5 9000 9000 255\n", 1, "81,000,000 pixels are more than the limit"),
        (b"P5 90000 90000 255\n", 1, "more pixels than the limit"),
        (b"P5 4 4 255\nabc", None, "damaged"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n", None, "not a PGM"),
        (b"P5 1 1 255\na", 0.01, "smaller than the map's resolution"),
        (b"P5 1 1 255\na", 50, "larger than the map"),
        (b"P4 2056 2056\n" + bytes(257 * 2056), None, "give a larger 'cell'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_image_or_cell_is_refused(tmp_path, image, cell, cause):
    with pytest.raises(InputError, match=cause):
        free_cells(tmp_path, image, cell, name="map.pgm")
