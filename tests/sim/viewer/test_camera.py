import pytest

from sim.viewer.camera import NARROWEST_M, WIDEST_M, Camera

CAMERA = Camera(100, 50, 4, (800, 600))


def test_east_is_to_the_right_and_inland_is_up():
    assert CAMERA.to_px(110.0, 55.0) == (440, 280)
    assert CAMERA.to_m(440, 280) == (110, 55)
    assert CAMERA.bounds_m == (0, -25, 200, 125)


def test_a_fit_shows_everything_inside_the_margins():
    camera = Camera.fit((0, 0, 100, 200), (800, 600), (300, 50, 0, 150))
    assert camera.to_px(0.0, 200.0) == (450, 50)
    assert camera.to_px(100.0, 0.0) == (650, 450)


def test_the_picture_moves_with_a_drag():
    assert CAMERA.panned(30, -8).to_px(100.0, 50.0) == (430, 292)


@pytest.mark.parametrize("factor", [0.5, 1.7, 1e9, 1e-9])
def test_a_zoom_keeps_the_point_under_the_pointer_and_has_limits(factor):
    zoomed = CAMERA.zoomed(factor, (123, 456))
    assert zoomed.to_m(123, 456) == pytest.approx(CAMERA.to_m(123, 456))
    assert 600 / zoomed.px_per_m == pytest.approx(min(max(150 / factor, NARROWEST_M), WIDEST_M))
