"""A plan as it is being edited: each edit is on disk before the page hears of it."""

from collections.abc import Callable
from contextlib import suppress

from snowroute.common.phrases import counted
from snowroute.editor.plan_folder import EditJournal, PlanFolder, fingerprint
from snowroute.editor.route_view import RouteView
from snowroute.errors import InputError
from snowroute.existing_routes.edits import Edit, EditResult, EditSession


class RouteDesk:
    """The plan in `folder`, with the edits that were left unsaved made again."""

    def __init__(self, folder: PlanFolder) -> None:
        self._folder = folder
        self.session = EditSession(folder.load())
        self.journal, self.notice = folder.read_journal(self.session.plan)
        self._replay()
        self.view = RouteView(self.session)

    @property
    def replaced_on_disk(self) -> bool:
        """Whether another program has put a plan of its own in the folder."""
        with suppress(InputError):  # a plan that was deleted or damaged is nobody's work
            return fingerprint(self._folder.load()) != self.journal.plan
        return False

    def apply(self, edit: Edit, watch: Callable[[float], None] | None = None) -> None:
        """Make an edit, or raise `InputError` with the reason why not."""
        result = self.session.apply(edit, watch)
        try:
            self._record(result, [*self.journal.done, result.edit], [], self.session.undo)
        except InputError:
            self.journal = self.journal.model_copy(update={"undone": []})  # as in the session
            raise

    def undo(self) -> None:
        """Take back the last edit, if there is one."""
        done, undone = self.journal.done, self.journal.undone
        if done and (result := self.session.undo()):
            self._record(result, done[:-1], [*undone, done[-1]], self.session.redo)

    def redo(self) -> None:
        """Make the edit that was last undone, if there is one."""
        done, undone = self.journal.done, self.journal.undone
        if undone and (result := self.session.redo()):
            self._record(result, [*done, undone[-1]], undone[:-1], self.session.undo)

    def _record(
        self, result: EditResult, done: list[Edit], undone: list[Edit], revert: Callable[[], object]
    ) -> None:
        journal = EditJournal(plan=self.journal.plan, done=done, undone=undone)
        try:
            self._folder.write_journal(journal)
        except InputError:
            revert()
            raise
        self.journal = journal
        self.view.update(result)

    def _replay(self) -> None:
        journal, made = self.journal, []
        with suppress(InputError):
            for edit in [*journal.done, *reversed(journal.undone)]:
                self.session.apply(edit)
                made.append(edit)
        done, undone = made[: len(journal.done)], made[len(journal.done) :][::-1]
        for _ in undone:
            self.session.undo()
        self.journal = EditJournal(plan=journal.plan, done=done, undone=undone)
        if len(done) < len(journal.done):
            self.notice = self._folder.set_journal_aside("could not be made again")
            self._folder.write_journal(self.journal)
        elif done:
            self.notice = f"Welcome back. Nothing was lost: {counted(len(done), 'edit')} to save."
