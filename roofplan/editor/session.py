"""One site under edit, shared by every tab that shows it."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tomlkit.exceptions import TOMLKitError

from roofplan.editor.draft import Draft
from roofplan.editor.edits.base import Edit
from roofplan.editor.planner import Package, Planner, Superseded, load_hourly_models, stop_unless
from roofplan.editor.record.document import Document
from roofplan.editor.record.history import History
from roofplan.editor.record.sections import KeyPath
from roofplan.editor.views.sketch import sketch_view
from roofplan.plan import Plan, run
from roofplan.site.errors import InputError
from roofplan.site.model import FORMAT, Site

Change = Callable[[Document, Draft], KeyPath | None]

NEW_SITE = f"""\
format = {FORMAT}

[module]
part = "generic-430w"

[weather]
source = "estimate"
"""


class OutOfDate(Exception):
    """The page has not seen the latest text."""


class Session:
    def __init__(self, path: Path, *, output: Path | None = None, if_new: str = NEW_SITE) -> None:
        self.path = path
        self.history = History(path, if_new=if_new)
        self.package: Package | None = None
        self._output = output
        self._first_change: Change | None = None
        self._draft = Draft(self.history.text, path)
        self._laid_out: tuple[str, Plan] | None = None
        self._latest_asked = ""
        self._read_at = time.time()
        self._editing = threading.RLock()
        self._laying_out = threading.Lock()
        self._planner: Planner | None = None

    @property
    def draft(self) -> Draft:
        with self._editing:
            if self._draft.text != self.history.text:
                self._draft = Draft(self.history.text, self.path)
            return self._draft

    @property
    def planner(self) -> Planner:
        with self._editing:
            self._planner = self._planner or Planner()
            return self._planner

    @contextmanager
    def at(self, revision: int | None) -> Iterator[Draft]:
        """Holds off other changes. With a revision, the text must still be that one."""
        with self._editing:
            if revision not in (None, self.history.revision):
                raise OutOfDate
            yield self.draft

    def state(self) -> dict[str, Any]:
        with self.at(None) as draft:
            history = self.history
            notices, history.notices = history.notices, []
            return sketch_view(draft) | {
                "file": self.path.name,
                "revision": history.revision,
                "is_saved": history.is_saved,
                "has_unsaved_work": history.has_unsaved_work,
                "can_undo": history.can_undo,
                "can_redo": history.can_redo,
                "is_in_conflict": history.is_in_conflict,
                "unsaved_since": history.offer and history.offer.time,
                "notices": notices,
            }

    def change(self, change: Change, revision: int | None = None) -> KeyPath | None:
        """Returns the shape to select."""
        with self.at(revision) as draft:
            text, selected = _changed(draft, change)
            self.history.change(text)
            return selected

    def start_with(self, change: Change) -> None:
        """A change that the command line asks for, which must outlast the restoring of unsaved work."""
        self._first_change = change
        self.change(change)

    def answer_offer(self, *, restore: bool) -> None:
        with self.at(None):
            self.history.answer_offer(restore=restore)
            if restore and self._first_change:
                self.change(self._first_change)
            self._first_change = None

    def draft_with(self, edit: Edit | None, revision: int) -> Draft:
        """As it would be with an edit that is still under the user's hand."""
        with self.at(revision) as draft:
            return Draft(_changed(draft, edit.apply)[0], self.path) if edit else draft

    def laid_out(self, draft: Draft) -> Plan:
        """Raises `Superseded` if another text is asked for meanwhile."""
        if self._latest_asked != draft.text and self._planner:
            self._planner.drop_results()
        self._latest_asked = draft.text
        with self._laying_out:
            if not (self._laid_out and self._laid_out[0] == draft.text):
                if self._latest_asked != draft.text:
                    raise Superseded
                progress = stop_unless(lambda: self._latest_asked == draft.text)
                self._laid_out = draft.text, run(draft.site, "layout", remedies=False, progress=progress)
            return self._laid_out[1]

    def look_at_disk(self) -> None:
        """The files that the site names may have changed too."""
        with self.at(None):
            self.history.look_at_disk()
            if self._laid_out and _written_since(self._laid_out[1].site, self._read_at):
                self._draft = Draft(self.history.text, self.path)
                self._laid_out = None
                self.history.revision += 1
            self._read_at = time.time()

    def save(self) -> None:
        with self.at(None) as draft:
            if crossing := next((shape for shape in draft.shapes if shape.crossing), None):
                cause = "its outline crosses itself, so the site is not saved."
                raise InputError(crossing.name, cause, "Mend it, or undo. Your work is kept meanwhile.")
            self.history.save()

    def export(self) -> Package:
        """What `roofplan plan` would write for the saved file."""
        with self.at(None) as draft:
            if not self.history.is_saved:
                raise InputError(self.path, "the site has changed since it was saved.", "Export again.")
        self.package = self.planner.write_package(draft, self._output)
        return self.package

    def warm_up(self) -> None:
        """A site with roofs is laid out at once, and that loads only what it needs."""
        _ = self.planner
        if not self.draft.shapes:
            threading.Thread(target=self._load_hourly_models, daemon=True).start()

    def _load_hourly_models(self) -> None:
        with self._laying_out:  # two threads must not load one library
            load_hourly_models()

    def close(self) -> None:
        """What is being written is finished first."""
        with self._editing:
            if self._planner:
                self._planner.close()


def _written_since(site: Site, then: float) -> bool:
    named = [path for path in site.origin.inputs if path != site.origin.path]
    return any(path.exists() and path.stat().st_mtime > then for path in named)


def _changed(draft: Draft, change: Change) -> tuple[str, KeyPath | None]:
    document = Document(draft.text, draft.path)
    try:
        selected = change(document, draft)
    except (TypeError, ValueError, LookupError, AttributeError, TOMLKitError):
        _ = draft.site  # a key of the wrong type is the likely cause, and the reader says which
        raise
    return document.text, selected
