"""One scenario's place in a workspace, as one tab knows it."""

import threading

from pipeplan.core.workspace.editing.inputs import Inputs, Path
from pipeplan.core.workspace.editing.merging import merged
from pipeplan.core.workspace.workspace import Workspace


class StoredScenario:
    """Keeps a tab's inputs and the stored ones alike, and never overwrites an edit unseen."""

    def __init__(self, workspace: Workspace, scenario: int) -> None:
        self.workspace, self.id = workspace, scenario
        self._revision, self.saved = workspace.read(scenario)
        self.clashes: dict[Path, object] = {}  # this tab's values, where another tab came first
        self._own_files: dict[str, bytes] = {}  # that those values may name
        self._lock = threading.Lock()  # a page's last run may still be saving as the next begins
        self.news = False  # whether another tab's edits have come in; the reader clears it

    def sync(self, inputs: Inputs) -> None:
        """Take in what others have saved, and save what is new here."""
        with self._lock:
            self._sync(inputs)

    def _sync(self, inputs: Inputs) -> None:
        while entry := self.workspace.entries().get(self.id):
            if entry.revision != self._revision:
                self._revision, theirs = self.workspace.read(self.id)
                both, clashes = merged(self.saved, inputs, theirs)
                self._own_files |= inputs.files if clashes else {}
                inputs.become(both)
                self.saved, self.clashes, self.news = theirs, self.clashes | clashes, True
            if self.holds(inputs):
                return
            now = inputs.copy()
            if self.workspace.write(self.id, self._revision, now):
                self._revision, self.saved = self._revision + 1, now
                return

    def holds(self, inputs: Inputs) -> bool:
        """Tell whether some inputs are the ones that were last saved."""
        return self.saved.equals(inputs)

    def latest(self, inputs: Inputs) -> Inputs:
        """Return what `sync` would make of some inputs, and change nothing."""
        with self._lock:
            if self.id not in self.workspace.entries():
                return inputs.copy()
            return merged(self.saved, inputs, self.workspace.read(self.id)[1])[0]

    def insist(self, inputs: Inputs) -> None:
        """Put this tab's values in place of the other tab's."""
        for (part, *path), value in self.clashes.items():
            Inputs(getattr(inputs, str(part))).set(tuple(path), value)
        inputs.files = self._own_files | inputs.files
        self.clashes, self._own_files = {}, {}
