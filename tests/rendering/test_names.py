"""Names in pictures: in any script, and distinct however long."""

import io
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.text import Text

from ellipsoid_gui.rendering import fonts
from ellipsoid_gui.rendering.figures import style
from ellipsoid_gui.rendering.names import shortened
from ellipsoid_gui.rendering.scene import lettering

NAMES = ["染色体一", "染色体二", "ひらがな"]


@pytest.mark.parametrize(
    ("names", "short"),
    [
        (["1", "X", "1"], ["1", "X", "1"]),
        (["chromosome_arm_1", "chromosome_arm_2"], ["chromo…arm_1", "chromo…arm_2"]),
        (["scaffold_A_maternal", "scaffold_B_maternal"], ["sca…ld_A_ma…", "sca…ld_B_ma…"]),
    ],
)
def test_long_names_keep_what_tells_them_apart(names, short):
    assert shortened(names) == short


@given(st.lists(st.lists(st.sampled_from(["a", "b", "x" * 15]), max_size=6).map("".join)))
def test_names_that_differ_stay_different(names):
    short = shortened(names)
    assert len(set(short)) == len(set(names)) == len(set(zip(names, short, strict=True)))
    assert all(len(name) <= 24 for name in short)


def figure_of(names):
    figure = style.new_figure(3, 2)
    style.name_ticks(figure.subplots().xaxis, names)
    style.finish(figure)
    figure.text(0, 0, names[0])
    return figure


@pytest.mark.skipif(fonts.missing_letters(NAMES) is not None, reason="no CJK font is installed")
def test_chinese_and_japanese_are_drawn():
    first, second = (lettering.cover(lettering.Text(name, 20, True)) for name in NAMES[:2])
    assert not np.array_equal(first, second)
    with warnings.catch_warnings(action="error", category=UserWarning):  # of a missing glyph
        for kind in ("png", "pdf", "svg"):
            figure_of(NAMES).savefig(io.BytesIO(), format=kind)


def test_a_figure_says_when_no_font_has_the_letters(monkeypatch):
    monkeypatch.setattr(fonts, "_installed", tuple)
    monkeypatch.setattr(fonts, "_font_for", fonts._font_for.__wrapped__)
    assert fonts.missing_letters(["Хромосома λ"]) is None
    texts = [text.get_text() for text in figure_of(NAMES).findobj(Text)]
    assert sum(text.startswith("Boxes stand for") for text in texts) == 1
