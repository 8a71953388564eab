"""All that one editor has open, and the rule that one change is made at a time."""

import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path

from snowroute.editor.disk import ConflictError, locked
from snowroute.editor.jobs import Job, Json, collected_warnings
from snowroute.editor.plan_folder import PlanFolder
from snowroute.editor.route_desk import RouteDesk
from snowroute.editor.setting_up import SetUp
from snowroute.editor.variant import SUFFIX, VariantFile
from snowroute.errors import InputError
from snowroute.existing_routes.edits import Edit
from snowroute.planner import plan_scenario, search_settings
from snowroute.plans.plan import Plan
from snowroute.plans.store import DOCUMENT
from snowroute.routing.evaluation.evaluator import Solution
from snowroute.scenario import Scenario
from snowroute.scenario.schema import Today

_CHANGE_PRICE = 5.0  # assumed: minutes that a mile or kilometre must save, to change its route
_ADVICE = {
    "Raise --seconds.": "Plan again under Set up with a longer search, which may well save trucks.",
    "See the layer `unserved` or the map.": 'They are listed under "Unserved roads".',
}


class Workspace:
    """A scenario file with its variant and its plan, or a plan's folder alone."""

    def __init__(self, opened_on: Path) -> None:
        self.setup: SetUp | None = None
        self.desk: RouteDesk | None = None
        self.job: Job | None = None
        self.notice = ""  # for the first page that is opened
        self.exported: list[Path] = []  # the only files that the server hands out
        self.revision = secrets.token_hex(8)  # new with every change
        self.turn = threading.Lock()  # held by whoever uses the edit session
        self._held = ExitStack()
        try:
            self._open(opened_on.parent if opened_on.name == DOCUMENT else opened_on)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Let a save end, and give up the locks."""
        if self.job:
            self.job.finish()
        self._held.close()

    @contextmanager
    def changing(self, revision: str) -> Iterator[str]:
        """Allow one change, to a page that has seen all before it. Yields the next revision."""
        self._refuse_if_busy()
        with self.turn:
            self._refuse_if_busy()
            if revision != self.revision:
                raise ConflictError("This was changed in another tab since you last saw it.")
            following = secrets.token_hex(8)
            try:
                yield following
            except ConflictError:  # what is on disk was read again
                self.revision = following
                raise
            self.revision = following

    def open_setup(self) -> SetUp:
        """The set-up, or an `InputError` that says how to get one."""
        if self.setup is None:
            raise InputError("To set up, open the editor on the scenario file, not on the plan.")
        return self.setup

    def open_desk(self) -> RouteDesk:
        """The routes, or an `InputError` if there are none yet."""
        if self.desk is None:
            raise InputError("There are no routes yet. Plan them first.")
        return self.desk

    @property
    def plan_is_stale(self) -> bool:
        """Whether the set-up has changed since the routes were planned."""
        if not (self.setup and self.desk):
            return False
        now, then = self.setup.scenario, self.desk.session.plan.scenario
        return now.model_dump(exclude={"today"}) != then.model_dump(exclude={"today"})

    def start_planning(self, seconds: float, *, keep_routes: bool) -> None:
        """Plan the set-up. With `keep_routes`, change the present routes only where it pays."""
        standing = self.open_setup().standing
        if standing.obstacle:
            raise InputError(standing.obstacle)
        settings = search_settings(standing.scenario, seconds, None, 0, None)

        def work(job: Job) -> Json:
            def watch(share: float, best: Solution | None) -> None:
                text = "Looking for routes that keep the limits."
                if best and best.feasible:
                    hours = best.seconds / 3600
                    text = f"Best so far: {best.trucks} trucks, {hours:,.1f} hours in all."
                job.watch(share, text if share < 1 else "Checking the routes.")

            job.report(None, "Getting ready. The first time, this takes a minute or two.")
            self._save_edits()
            scenario = self._from_present(standing.scenario) if keep_routes else standing.scenario
            with collected_warnings() as warnings:
                plan = plan_scenario(scenario, settings, None, watch)
            if keep_routes:
                plan = replace(plan, summary=plan.summary | {"locked_routes": self._locked()})
            job.report(1, "Saving the routes.")
            self._replace_plan(plan)
            early = "Stopped with the best routes so far. " * plan.summary["stopped_early"]
            return {
                "page": "routes",
                "message": f"{early}The routes are checked and saved.",
                "warnings": [_for_the_page(w) for w in warnings if w not in standing.warnings],
            }

        self._start("Planning the routes", work, can_stop=True)

    def start_improving(self, edit: Edit) -> None:
        """Search for a better order of one route, or of all that are not locked."""
        desk = self.open_desk()

        def work(job: Job) -> Json:
            desk.apply(edit, job.watch)
            return {}

        self._start("Looking for a better order", work, can_stop=True)

    def start_saving(self) -> None:
        """Check the edited routes, and save them as the folder's plan."""
        self.open_desk()

        def work(job: Job) -> Json:
            self._save_edits()
            return {"message": f"Checked, and saved in {self.folder.path}."}

        self._start("Checking and saving", work)

    def start_exporting(self, file_format: str, route: str | None) -> None:
        """Save, and then write the route book or another export."""
        self.open_desk()

        def work(job: Job) -> Json:
            from snowroute.reports.exports import export_formats  # slow to import

            job.report(None, "Checking and saving the routes.")
            self._save_edits()
            job.report(None, "Drawing and writing. A county's book takes up to a minute.")
            (files,) = export_formats(self.folder.path, [file_format], None, route, None).values()
            self.exported = files
            return {"files": [file.name for file in files], "folder": str(files[0].parent)}

        self._start("Making the route book" if file_format == "pdf" else "Exporting", work)

    def start_restoring(self, name: str) -> None:
        """Make an earlier plan the folder's plan. The present one joins the earlier ones."""

        def work(job: Job) -> Json:
            plan = self.folder.load_earlier(name)
            self._save_edits()
            self._replace_plan(plan)
            return {"message": "The earlier plan is back."}

        self._start("Going back", work)

    def _open(self, path: Path) -> None:
        if path.is_dir():
            self.folder = PlanFolder(path)
            self._held.callback(self.folder.release)
            self._open_desk()
            return
        if not path.is_file():
            raise InputError(f"{path} does not exist. Name a scenario file or a plan's folder.")
        file = VariantFile(path)
        self._held.callback(locked(file.path.with_name(f".{file.path.name}.lock"), path).release)
        self.setup, self.folder = SetUp(file), _folder_beside(file.path)
        self._held.callback(self.folder.release)
        self.folder.hold()
        if self.folder.has_plan:
            try:
                self._open_desk()
            except InputError as error:
                self.notice = f"The last plan cannot be edited, so plan again. {error}"
        if self.desk is None or self.plan_is_stale:  # or else its roads have just been read
            self.setup.read_roads()

    def _open_desk(self) -> None:
        self.desk = None  # the old one must not outlive its plan, should the new one fail
        desk = self.desk = RouteDesk(self.folder)
        self.notice = desk.notice

        def warm_up() -> None:
            with self.turn:
                desk.session.warm_up()

        threading.Thread(target=warm_up, daemon=True).start()

    def _save_edits(self) -> None:
        if self.desk and self.desk.journal.done:
            self._replace_plan(self.desk.session.to_plan())

    def _replace_plan(self, plan: Plan) -> None:
        self.folder.save(plan)
        self._open_desk()

    def _locked(self) -> list[str]:
        return [route.name for route in self.open_desk().session.figures() if route.locked]

    def _from_present(self, scenario: Scenario) -> Scenario:
        present = self.folder.path.resolve()
        today = Today(plan=present, keep=[*self._locked()], change_price=_CHANGE_PRICE)
        return scenario.model_copy(update={"today": today})

    def _start(self, title: str, work: Callable[[Job], Json], *, can_stop: bool = False) -> None:
        def in_turn(job: Job) -> Json:
            with self.turn:
                try:
                    return work(job)
                finally:
                    self.revision = secrets.token_hex(8)

        self.job = Job(title, in_turn, can_stop=can_stop)
        self.job.start()

    def _refuse_if_busy(self) -> None:
        if self.job and self.job.running:
            raise ConflictError("The editor is busy with what another tab asked for.")


def _for_the_page(warning: str) -> str:
    """A warning of the planner, with what to do on the page in place of the command line."""
    for advice, instead in _ADVICE.items():
        warning = warning.replace(advice, instead)
    return warning


def _folder_beside(variant: Path) -> PlanFolder:
    """NAME-plan, unless that holds something other than a plan."""
    name, _, number = variant.stem.rpartition(SUFFIX)
    stem = f"{name}{number}-plan" if name else f"{variant.stem}-plan"
    paths = (variant.with_name(stem + f"-{n}" * (n > 1)) for n in count(1))
    return next(
        folder
        for folder in map(PlanFolder, paths)
        if not folder.path.exists()
        or (folder.path.is_dir() and (folder.has_plan or not any(folder.path.iterdir())))
    )
