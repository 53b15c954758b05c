"""The light or dark look of the whole application. Scene and plots follow it, by `theme_of`."""

from enum import StrEnum

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QPalette
from PyQt6.QtWidgets import QApplication

from ellipsoid_gui.rendering import palette


class Scheme(StrEnum):
    SYSTEM = "system"
    LIGHT = "light"
    DARK = "dark"


_Role = QPalette.ColorRole
_QT_SCHEMES = {
    Scheme.SYSTEM: Qt.ColorScheme.Unknown,
    Scheme.LIGHT: Qt.ColorScheme.Light,
    Scheme.DARK: Qt.ColorScheme.Dark,
}


def is_dark(colors: QPalette) -> bool:
    return colors.window().color().lightness() < 128


def apply_scheme(scheme: Scheme) -> None:
    """Ask the platform first. Where it ignores that, as plain X11 does, set a palette of ours."""
    hints, style = QApplication.styleHints(), QApplication.style()
    assert hints is not None and style is not None
    if scheme is Scheme.DARK and style.name() == "windowsvista":  # Windows 10's has no dark look
        QApplication.setStyle("Fusion")
    hints.setColorScheme(_QT_SCHEMES[scheme])
    QApplication.setPalette(QPalette())  # it sets no colour, so the platform's come back
    if scheme is Scheme.SYSTEM or is_dark(QApplication.palette()) == (scheme is Scheme.DARK):
        return
    if scheme is Scheme.DARK:
        QApplication.setPalette(_palette(palette.DARK, window="#2b3038", button="#363c46"))
    else:
        QApplication.setPalette(_palette(palette.LIGHT, window="#efefef", button="#efefef"))


def reapply_style_sheets() -> None:
    """A widget with a style sheet keeps the colours that it had when the sheet was set."""
    for widget in QApplication.allWidgets():
        if sheet := widget.styleSheet():
            widget.setStyleSheet(sheet)


def _palette(theme: palette.Theme, window: str, button: str) -> QPalette:
    colors = QPalette(QColor(button), QColor(window))
    for role, color in (
        (_Role.Base, theme.background),
        (_Role.AlternateBase, window),
        (_Role.Highlight, palette.LIGHT.line),
        (_Role.HighlightedText, palette.LIGHT.background),
        (_Role.PlaceholderText, theme.faint),
        (_Role.Link, theme.line),
    ):
        colors.setColor(role, QColor(color))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        colors.setColor(role, QColor(theme.text))
        colors.setColor(QPalette.ColorGroup.Disabled, role, QColor(theme.faint).darker(115))
    return colors
