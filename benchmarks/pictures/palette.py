"""Pictures with a palette, which take about a third of the space."""

import numpy as np
from PIL import Image
from scipy.spatial import KDTree


def with_palette(images: list[Image.Image], size: int = 256) -> list[Image.Image]:
    """Reduce images to one palette of that size, which they share.

    A colour counts by the square root of its area. That keeps both smooth shading and the colours of small
    things such as arrows, whereas each of Pillow's own methods loses one or the other.
    """
    pixels = (np.asarray(image.convert("RGB"), dtype=np.int32) for image in images)
    codes = [rgb[..., 0] << 16 | rgb[..., 1] << 8 | rgb[..., 2] for rgb in pixels]
    used, areas = np.unique(codes, return_counts=True)
    colours = np.stack([used >> 16, used >> 8 & 255, used & 255], axis=1).astype(np.uint8)
    sample = Image.fromarray(np.repeat(colours, np.sqrt(areas).astype(int), axis=0)[np.newaxis])
    palette = sample.quantize(size, Image.Quantize.MEDIANCUT, kmeans=1).getpalette()
    nearest = KDTree(np.reshape(palette, (-1, 3))).query(colours)[1].astype(np.uint8)
    reduced = [Image.fromarray(nearest[np.searchsorted(used, code)]) for code in codes]
    for image in reduced:
        image.putpalette(palette)
    return reduced
