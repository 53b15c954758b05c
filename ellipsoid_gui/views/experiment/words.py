"""Findings and notes as text, each with a link to the control that answers it."""

from html import escape

from PyQt6.QtCore import QUrl, pyqtSignal
from PyQt6.QtWidgets import QFrame, QTextBrowser

from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.views.state.advice import OF_A_TEST, SAME_CONTROL


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def paragraph(text: str, lead: str = "", color: str = "", claim: bool = False) -> str:
    """`text` stays text; `lead` is HTML that comes before it.

    A `claim` is bold up to the colon before its numbers, so that many can be skimmed.
    """
    what, colon, numbers = map(escape, text.partition(": "))
    body = f"<b>{what}</b>{colon}{numbers}" if claim and colon else escape(text)
    options = text.options if isinstance(text, Note) else {}
    known = dict.fromkeys(filter(OF_A_TEST.__contains__, (SAME_CONTROL.get(o, o) for o in options)))
    titles = {option: OF_A_TEST[option].partition(",")[0] for option in known}
    links = " and ".join(f"<a href='{option}'>{title}</a>" for option, title in titles.items())
    advice, style = f" See {links}." if links else "", f"; color: {color}" if color else ""
    return f"<p style='margin: 0 0 5px{style}'>{lead}{body}{advice}</p>"


class Words(QTextBrowser):
    asked_for = pyqtSignal(str, arguments=["option"])

    def __init__(self, name: str) -> None:
        super().__init__()
        self._html = ""
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setOpenLinks(False)
        self.anchorClicked.connect(self._follow)

    def _follow(self, link: QUrl) -> None:
        self.asked_for.emit(link.toString())

    def display(self, html: str) -> None:
        """The same text again keeps its place and its selection."""
        if html != self._html:
            self._html = html
            self.setHtml(html)
