"""Raw images from the question to the finished folder, in the background."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.batches import folder, running
from ellipsoid_gui.batches.records import Batch
from ellipsoid_gui.formats import destinations
from ellipsoid_gui.model.observed import Place
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.documents import Documents
from ellipsoid_gui.views.images.dialog import Order, SegmentDialog
from ellipsoid_gui.views.state import sorting
from ellipsoid_gui.views.state.sorting import RawImages

_RUNNING = (
    "Finding nuclei and territories…\nCancel keeps what is finished: add the same images again "
    "to go on."
)
_MOST_NAMED = 8  # failures in a message; the review has all


def _options(words: Sequence[str]) -> dict[str, str]:
    return {a[2:]: b for a, b in pairwise(words) if a.startswith("--")}


class Segmenting:
    """It remembers its answers, so that further images, or the same again, need none."""

    def __init__(self, window: QWidget, documents: Documents, then: Callable[[Path], None]) -> None:
        self._window, self._documents, self._then = window, documents, then
        self._last: dict[str, str] = {}
        self._folders: dict[frozenset[Path], Path] = {}
        self._places: dict[Path, Place] = {}

    def ask(self, images: RawImages) -> None:
        given = frozenset(images.given)
        out = self._folders.get(given) or sorting.usual_folder(images.given)

        def run(order: Order) -> None:
            self._folders[given] = order.out
            self._places |= {Path(p): place for p, place in order.plan.request.places.items()}
            self._last = _options(order.plan.request.command(order.out))
            for option in ("voxel-size", "nuclei"):  # which other images have of their own
                self._last.pop(option, None)
            self._run(order)

        command, places = folder.asked_in(out)
        places |= self._places
        if images.layout is None:
            images = replace(images, places={p: places.get(p, x) for p, x in images.places.items()})
        SegmentDialog(self._window, images, out, _options(command) or self._last, run).open()

    def _run(self, order: Order) -> None:
        destinations.opened.add(*order.plan.inputs)
        say = self._documents.done.emit

        def work(progress: Progress) -> Batch:
            share = 0.0

            def told(state: running.Progress) -> None:
                nonlocal share
                progress(share := state.done / state.total)
                say(f"Finding nuclei: {state}")

            def cancelled() -> bool:
                progress(share)  # which raises after Cancel
                return False

            scheduler = order.scheduler or None
            return running.run(
                order.plan, order.out, scheduler=scheduler, progress=told, cancelled=cancelled
            )

        def finish(batch: Batch) -> None:
            said = [each.within("Not segmented: ", "") for each in batch.failures[:_MOST_NAMED]]
            said += [n for n in batch.notes if n.code in ("results-removed", "idle-review")]
            say(f"Label images and tables are in {order.out}")
            self._documents.tell(said)
            self._then(order.out)

        in_background(self._window, _RUNNING, work, finish)
