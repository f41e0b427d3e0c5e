"""The colours of utilization, as each kind of colour vision sees them."""

import numpy as np
import pytest

from trunkline.maps.scale import BANDS, DOWN, UNKNOWN, look_of

# On linear RGB, at full severity: Machado, Oliveira and Fernandes (2009).
VISIONS = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


def lightness(color, vision):
    """CIE L*, in which a step of about 2 can just be seen."""
    coded = np.array(list(bytes.fromhex(color[1:]))) / 255
    linear = np.where(coded <= 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)
    return 116 * np.cbrt(np.clip(vision @ linear, 0, 1) @ [0.2126, 0.7152, 0.0722]) - 16


@pytest.mark.parametrize("vision", VISIONS)
def test_each_band_is_clearly_darker_than_the_paper_and_the_band_before(vision):
    colors = ["#ffffff", *(band.color for band in BANDS)]
    assert np.diff([lightness(color, VISIONS[vision]) for color in colors]).max() < -5


def test_the_looks_differ_without_any_colour():
    assert np.diff([band.width for band in BANDS]).min() >= 1
    assert len({BANDS[0].dashes, BANDS[-1].dashes, DOWN.dashes, UNKNOWN.dashes}) == 4


def test_a_link_that_is_just_full_is_not_overloaded():
    looks = [look_of(x) for x in (0, 0.2, 0.2001, 1 + 1e-9, 1.0001, None, float("nan"))]
    assert looks == [BANDS[0], BANDS[0], BANDS[1], BANDS[-2], BANDS[-1], UNKNOWN, UNKNOWN]
    assert look_of(0.5, up=False) is DOWN
