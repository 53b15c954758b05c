"""What makes a picture fit to publish: shade, outlines, labels that can be read, and colours."""

from itertools import combinations

import numpy as np
import pytest
from support import problem, turns

import ellipsoid_gui as eg
from ellipsoid_gui.analysis import colors
from ellipsoid_gui.model.look import VIEWS, Look, View
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.scene import framing
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.layers import occlusion, outlines
from ellipsoid_gui.rendering.scene.offscreen import OffscreenScene
from ellipsoid_gui.solver.run import measure

SIZE = 640, 560


@pytest.fixture(scope="module")
def renderer():
    with OffscreenScene(SIZE, palette.LIGHT, quick=True) as made:
        yield made


def drawn(renderer, cell, view=View.OBLIQUE, **look):
    frame = Frame(cell, cell.placement, measure(cell), Look(**look))
    return np.array(renderer.image(frame, VIEWS[view]))[::-1].astype(int)


def at(renderer, pixels, *points):
    x, y = (renderer.scene.camera.to_pixels(np.array(points, float)) / 2).astype(int).T
    return pixels[y, x]


def linear(pixels):
    shares = pixels / 255
    return np.where(shares < 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e6])
def test_a_ball_overhead_hides_its_share_of_the_sky(unit):
    """Its form factor is (R / D)²."""
    balls = eg.Placement([[0, 0, 0], [0, 0, 5 * unit]], turns(2, 0), [[unit] * 3, [2 * unit] * 3])
    poles = np.array([[[0, 0, 1.0], [0, 0, -1]]] * 2)
    points = balls.centers[:, None] + poles * balls.semi_axes[:, None]
    sky, clearance = occlusion.surroundings(balls, points, poles, np.ones(2))
    np.testing.assert_allclose(sky, [[1 - (2 / 4) ** 2, 1], [1, 1 - (1 / 3) ** 2]], atol=1e-4)
    np.testing.assert_allclose(clearance / unit, [[2, 4], [6, 2]], rtol=1e-4)


def test_a_silhouette_is_where_the_sight_grazes_the_surface():
    bodies = eg.Placement(np.zeros((4, 3)), turns(4, 1), [[3, 2, 0.5]] * 4)
    view = framing.view_of(VIEWS[View.OBLIQUE])
    points = outlines.silhouettes(bodies, view, np.array([[1, 0], [0.6, -0.8]]))
    normals = points @ bodies.power(-2)
    np.testing.assert_allclose((normals * points).sum(axis=2), 1)
    np.testing.assert_allclose(normals @ view[2], 0, atol=1e-12)


def test_a_crease_is_shaded_and_outlined_and_nothing_shines(renderer):
    cell = problem((6, 4, 4), [(2, 2, 1.99)] * 2, centers=[[-1.4, 0, 0], [1.4, 0, 0]])
    mirrored = [-0.04, 0, 0], [-2.76, 0, 0]  # on the first body: at the crease, and opposite
    alone = at(renderer, drawn(renderer, cell, View.TOP, hidden=(1,), names=False), *mirrored)
    pixels = drawn(renderer, cell, View.TOP, names=False)
    near, far = at(renderer, pixels, *mirrored).sum(axis=1) / alone.sum(axis=1)
    assert near < 0.9 < 0.97 < far
    body = at(renderer, pixels, *np.random.default_rng(0).uniform(-1, 1, (500, 3)) - [1.6, 0, 0])
    assert (body[:, 0] / body[:, 2]).max() < 0.36  # blue everywhere, and nowhere whitish
    outlined = drawn(renderer, cell, View.TOP, names=False, outlines=True)
    for x in (0, -3.4):
        across = [[x + offset, 0, 0] for offset in np.linspace(-0.06, 0.06, 9)]
        plain, dark = (at(renderer, each, *across).max(axis=1).min() for each in (pixels, outlined))
        assert dark < 0.75 * plain


@pytest.mark.parametrize("theme", [palette.LIGHT, palette.DARK], ids=["light", "dark"])
@pytest.mark.parametrize(
    "look",
    [{}, {"inside": "cut", "coloring": "size"}, {"translucent": True, "label_size": 2.0}],
    ids=["whole", "cut", "large"],
)
def test_every_label_stands_out_and_alone(renderer, solved_cell, theme, look):
    """By WCAG's contrast ratio, between the darkest and the lightest of its pixels."""
    renderer.scene.set_theme(theme)
    renderer.scene.overlay.scale = 2
    light = linear(drawn(renderer, solved_cell, **look)) @ [0.2126, 0.7152, 0.0722]
    renderer.scene.set_theme(palette.LIGHT)
    written = renderer.scene.overlay.written
    assert len(written) > 10
    assert ("dark patches: overlaps" in dict(written)) == ("inside" in look)
    for text, (left, bottom, right, top) in written:
        patch = light[bottom // 2 : top // 2, left // 2 : right // 2]
        assert (patch.max() + 0.05) / (patch.min() + 0.05) > 4.5, text
        assert top - bottom >= 24 * look.get("label_size", 1)
    for (_, a), (_, b) in combinations(written, 2):
        assert (np.maximum(a, b)[:2] >= np.minimum(a, b)[2:]).any()


def test_the_key_never_lies_on_the_nucleus(renderer):
    for nucleus in ((4, 4, 4), (8, 4, 2), (3, 6, 3)):
        cell = problem(nucleus, [(1, 1, 0.5)], centers=[[0, 0, 0]])
        drawn(renderer, cell, inside="cut", coloring="size", names=False)
        camera, boxes = renderer.scene.camera, np.array(renderer.scene.overlay.taken)
        corners = boxes[:, [[0, 1], [0, 3], [2, 1], [2, 3]]].reshape(-1, 2) - camera.size / 2
        outline = camera.view[:2] * np.square(nucleus) @ camera.view[:2].T / camera.per_pixel**2
        assert ((corners @ np.linalg.inv(outline) * corners).sum(axis=1) > 1).all()


def test_no_two_human_chromosomes_have_nearly_one_colour():
    """In Ottosson's Oklab, where about 0.02 can just be seen."""
    cell = eg.human_cell().problem
    to_cones = [[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.6300]]
    to_lab = [[0.2105, 0.7936, -0.0041], [1.9780, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
    lab = np.cbrt(linear(colors.chromosome_colors(cell)) @ np.transpose(to_cones)) @ np.transpose(
        to_lab
    )
    names = np.array([body.chromosome for body in cell.bodies])
    apart = np.linalg.norm(lab[:, None] - lab, axis=2)
    assert apart[names[:, None] != names].min() > 0.07 > apart[names[:, None] == names].max()
