"""ROS maps: a YAML file and an image, as `loadMapFromFile` in nav2_map_server reads them."""

from __future__ import annotations

import io
import math
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from mapfasp.errors import InputError
from mapfasp.formats.yaml.tree import Node
from mapfasp.problem.graph import BoolArray
from mapfasp.system.files import read_bytes
from mapfasp.system.input_limits import MAX_PIXELS, MAX_VERTICES, check_size

_IMAGE_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "GIF", "TIFF")
# In pixels. A resolution of 0.05 is often stored as 0.05000000074505806.
_ROUNDING_ERROR = 1e-3


def read_ros_map(root: Node, cell: Node | None) -> BoolArray:
    """Which cells are free, indexed [y, x]. `cell` is their side in metres; else one pixel."""
    required = ("image", "resolution", "free_thresh", "occupied_thresh")
    fields = root.fields(required, ("negate", "mode"), ignore_others=True)
    resolution = fields["resolution"].positive_number()
    side = cell.positive_number() / resolution if cell else 1.0
    if cell and side < 1 - _ROUNDING_ERROR:
        raise cell.error(f"a cell cannot be smaller than the map's resolution, {resolution:g} m")
    mode = fields["mode"].choice(("trinary", "scale", "raw")) if "mode" in fields else "trinary"
    free_greys = _free_greys(fields, mode)
    path = Path(root.file or "").parent / fields["image"].text().replace("\\", "/")
    try:
        grey, opaque = _pixels(str(path))
    except InputError as error:
        raise fields["image"].error(str(error)) from None
    if cell and side > min(grey.shape) + _ROUNDING_ERROR:
        height, width = (pixels * resolution for pixels in grey.shape)
        raise cell.error(f"a cell is larger than the map, which is {width:g} by {height:g} m")
    rows, columns = (math.ceil((pixels - _ROUNDING_ERROR) / side) for pixels in grey.shape)
    if rows * columns > MAX_VERTICES:
        cause = f"{columns} by {rows} cells are more than the limit of {MAX_VERTICES:,}"
        raise (cell or root).error(f"{cause}: give a larger 'cell' beside the map's 'file'")
    free = free_greys[grey] if mode == "raw" else free_greys[grey] & opaque
    return np.ascontiguousarray(_merged(_merged(free, side, rows).T, side, columns).T)


def _free_greys(fields: dict[str, Node], mode: str) -> BoolArray:
    """For each grey from 0 to 255, whether ROS gives it the occupancy 0. It computes in float32."""
    greys = np.arange(256, dtype=np.float32)
    if mode == "raw":
        return np.asarray(greys == 0)
    free, occupied = (fields[key].number() for key in ("free_thresh", "occupied_thresh"))
    occupancy = (
        greys / 255 if "negate" in fields and fields["negate"].boolean() else 1 - greys / 255
    )
    is_free: BoolArray = occupancy <= free
    if mode == "scale" and occupied > free:
        is_free |= (occupancy - free) / (occupied - free) * 100 < 0.5
    return is_free


def _pixels(file: str) -> tuple[NDArray[np.uint8], BoolArray]:
    """Each pixel's grey, and whether it is opaque. The size is checked before any is decoded."""
    stream = io.BytesIO(read_bytes(file))
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(stream, formats=_IMAGE_FORMATS) as image,
        ):
            check_size(image.width * image.height, MAX_PIXELS, "pixels", file, None)
            if image.mode.startswith("I"):  # 16 bits, which Pillow's conversion would clip
                grey = np.asarray(image.point(lambda value: value / 257).convert("L"))
                return grey, np.ones(grey.shape, np.bool_)
            both = np.asarray(
                image.convert("RGBA" if image.has_transparency_data else "L").convert("LA")
            )
            return both[..., 0], both[..., 1] == 255
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"it has more pixels than the limit of {MAX_PIXELS:,}", file) from None
    except UnidentifiedImageError:
        raise InputError("this is not a PGM, PNG, BMP, JPEG, GIF or TIFF image", file) from None
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"the image is damaged: {error}", file) from None


def _merged(free: BoolArray, side: float, count: int) -> BoolArray:
    """`count` rows that are each `side` rows high: free where all that they overlap are free."""
    merged = np.zeros((count, free.shape[1]), np.bool_)
    for row in range(count):
        first = math.floor(row * side + _ROUNDING_ERROR)
        beyond = math.ceil((row + 1) * side - _ROUNDING_ERROR)
        if beyond <= len(free):
            merged[row] = free[first:beyond].all(axis=0)
    return merged
