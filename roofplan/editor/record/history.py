"""One site file under edit: its present text, undo and redo, and what happens when the disk disagrees."""

import time
from pathlib import Path

from roofplan.editor.record.disk import ChangedOnDisk, SiteOnDisk, UnsavedWork
from roofplan.editor.record.merge import merged
from roofplan.site.errors import InputError

_MOST_STEPS = 500


class History:
    def __init__(self, path: Path, *, if_new: str) -> None:
        self._disk = SiteOnDisk(path)
        self._base = self._disk.read()
        self._if_new = if_new
        self._undone: list[str] = []
        self._earlier: list[str] = []
        self.text = self._base or if_new
        self.revision = 0
        """Counts the changes of `text`, so that an edit meant for an older one can be refused."""
        self.is_in_conflict = False
        """Whether the file has changed on the disk, in lines that were also changed here."""
        self.notices: list[str] = []
        left = self._disk.unsaved()
        self.offer = left if left and left.text != self._base else None
        """What an earlier editor left unsaved. It stays on the disk until the user answers."""

    @property
    def is_saved(self) -> bool:
        return self.text == self._base

    @property
    def has_unsaved_work(self) -> bool:
        return self.text != (self._base or self._if_new)

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def change(self, text: str) -> None:
        if text != self.text:
            self._earlier = [*self._earlier[-_MOST_STEPS:], self.text]
            self._undone = []
            self._become(text)

    def undo(self) -> None:
        if self._earlier:
            self._undone.append(self.text)
            self._become(self._earlier.pop())

    def redo(self) -> None:
        if self._undone:
            self._earlier.append(self.text)
            self._become(self._undone.pop())

    def save(self) -> None:
        """Nothing is written while there is a conflict."""
        self.look_at_disk()
        if self.is_in_conflict or self.is_saved:
            return
        try:
            self._disk.replace(self._base, self.text)
        except ChangedOnDisk:
            self.save()
            return
        self._base = self.text
        self._keep_unsaved()

    def look_at_disk(self) -> None:
        """Take in a change that was made to the file meanwhile, unless it meets one made here."""
        on_disk = self._disk.read()
        self.is_in_conflict = False
        if on_disk == self._base:
            return
        name = self._disk.path.name
        if on_disk is None:
            self._base = None
            self._keep_unsaved()
            self.notices.append(f"{name} is gone from the disk. Saving writes it again.")
        elif not self.has_unsaved_work:
            self._start_from(on_disk, on_disk)
            self.notices.append(f"{name} was changed on the disk, and is shown as it is now.")
        elif self._base and (both := merged(self._base, self.text, on_disk)):
            self._start_from(on_disk, both)
            self.notices.append(f"{name} was changed on the disk. That change and yours are both kept.")
        else:
            self.is_in_conflict = True

    def settle_conflict(self) -> None:
        """Go on from the file on the disk, with the work done here saved as a copy."""
        if self.is_in_conflict:
            copy = self._disk.save_copy(self.text)
            on_disk = self._disk.read()
            self._start_from(on_disk, on_disk or self._if_new)
            self.is_in_conflict = False
            self.notices.append(f"Your version is saved as {copy.name}.")

    def answer_offer(self, *, restore: bool) -> None:
        work, self.offer = self.offer, None
        if work and restore:
            self._base = work.base
            self.text = work.base or self._if_new
            self.change(work.text)
            self.look_at_disk()
        self._keep_unsaved()

    def _start_from(self, base: str | None, text: str) -> None:
        """Undo ends here: a step back would take the other change away too."""
        self._base = base
        self._earlier = []
        self._undone = []
        self._become(text)

    def _become(self, text: str) -> None:
        self.text = text
        self.revision += 1
        self._keep_unsaved()

    def _keep_unsaved(self) -> None:
        if self.offer:
            return
        if not self.has_unsaved_work:
            self._disk.forget_unsaved()
            return
        try:
            self._disk.keep_unsaved(UnsavedWork(self._base, self.text, time.time()))
        except InputError as error:
            self.notices.append(f"Unsaved work would not outlast the editor: {error.cause} {error.remedy}")
