"""A plan's folder as the editor keeps it: the plan, its unsaved edits, and the earlier plans."""

import hashlib
import json
import shutil
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock
from pydantic import BaseModel, ValidationError

from snowroute.editor.disk import locked, write_safely
from snowroute.editor.jobs import Json
from snowroute.errors import InputError, require_known_format
from snowroute.existing_routes.edits import Edit
from snowroute.files.gis.memory import GIVEN_ROADS
from snowroute.files.outputs import check_destination, claim_folder, output_folder
from snowroute.planner import save_plan
from snowroute.plans.plan import Plan
from snowroute.plans.store import DOCUMENT, LAYERS, ROSTER, load_plan, read_document

JOURNAL = "unsaved-edits.json"
EARLIER = "earlier"

_JOURNAL_FORMAT = 1
_LOCK = ".snowroute-editor.lock"
_BESIDE_DOCUMENT = (LAYERS, "map.html", ROSTER, GIVEN_ROADS)  # most plans lack the last two
_LED_ON = "edits-made.json"  # in an earlier plan's folder: the edits that led to the next plan


class EditJournal(BaseModel):
    """The edits made since the plan was saved."""

    format: int = _JOURNAL_FORMAT
    plan: str  # the `fingerprint` of the plan that they were made on
    done: list[Edit] = []
    undone: list[Edit] = []  # the next to redo is the last


class Recovered(NamedTuple):
    """A journal as it was found, and what its owner must be told."""

    journal: EditJournal
    notice: str = ""


def fingerprint(plan: Plan) -> str:
    """Tells one plan from another by its content, since a GIS alters a file that it only opens."""
    legs = plan.legs[["route", "piece", "forward", "action", "lane", "window"]].to_csv(
        lineterminator="\n"
    )
    routes = plan.routes[["name", "depot", "truck"]].to_numpy().tolist()
    return hashlib.sha256(json.dumps([legs, routes, plan.summary]).encode()).hexdigest()


class PlanFolder:
    """The folder at `path`, which need not exist yet."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock: FileLock | None = None

    @property
    def has_plan(self) -> bool:
        """Whether a plan is saved in it, or was being saved when a process was killed."""
        return (self.path / DOCUMENT).is_file() or any(self.path.glob(f".*/{DOCUMENT}"))

    @property
    def has_unsaved_edits(self) -> bool:
        """Whether an editor has made edits that are not in the saved plan."""
        with suppress(OSError, ValidationError):
            return bool(EditJournal.model_validate_json((self.path / JOURNAL).read_bytes()).done)
        return False

    def hold(self) -> None:
        """Keep other editors out, if there is a plan. Raises `ConflictError` if one is in."""
        if self._lock is None and self.has_plan:
            self._lock = locked(self.path / _LOCK, self.path)

    def release(self) -> None:
        """Let other editors in again."""
        if self._lock:
            self._lock.release()
            self._lock = None

    def load(self) -> Plan:
        """The saved plan, once it is certain that the folder can take a new one."""
        self.hold()
        with suppress(InputError):  # for its clearing up after a kill; the fault is told below
            if self.has_plan:
                check_destination(self.path, "plan")
        plan = load_plan(self.path)
        own = [name for name in (*_BESIDE_DOCUMENT, DOCUMENT) if (self.path / name).is_file()]
        claim_folder(self.path, "plan", own)  # a copy may have lost the hidden manifest
        return plan

    def save(self, plan: Plan) -> None:
        """Replace the plan, whole or not at all, and keep the one that was there."""
        self.hold()
        kept = self._keep_earlier() if self.has_plan else None
        try:
            save_plan(plan, self.path)
        except BaseException:
            if kept:
                shutil.rmtree(kept, ignore_errors=True)
            raise
        (self.path / JOURNAL).unlink(missing_ok=True)
        self.hold()

    def write_journal(self, journal: EditJournal) -> None:
        """Put the edits on disk."""
        content = journal.model_dump(mode="json", exclude_defaults=True)
        write_safely(self.path / JOURNAL, json.dumps({"format": journal.format} | content) + "\n")

    def read_journal(self, plan: Plan) -> Recovered:
        """The edits that were left unsaved on this plan. Any others are set aside, never lost."""
        path, empty = self.path / JOURNAL, EditJournal(plan=fingerprint(plan))
        if not path.is_file():
            return Recovered(empty)
        text = path.read_bytes()
        with suppress(ValidationError):
            require_known_format(path, _Stamp.model_validate_json(text).format, _JOURNAL_FORMAT)
        try:
            journal = EditJournal.model_validate_json(text)
        except ValidationError:
            return Recovered(empty, self.set_journal_aside("cannot be read"))
        if journal.plan == empty.plan:
            return Recovered(journal)
        saved = (self.path / EARLIER).glob(f"*/{_LED_ON}")
        if not journal.done or any(text == other.read_bytes() for other in saved):
            path.unlink()  # the process ended between saving the edits and clearing them
            return Recovered(empty)
        return Recovered(empty, self.set_journal_aside("were made on a plan that was replaced"))

    def set_journal_aside(self, why: str) -> str:
        """Keep the journal under another name, and return a sentence that says so."""
        target = self._new_place(".json")
        target.parent.mkdir(exist_ok=True)
        (self.path / JOURNAL).replace(target)
        return f"Some unsaved edits {why}. Their list is kept in {target}."

    def earlier_plans(self) -> list[Json]:
        """The name, time of saving, routes and minutes of each earlier plan, the latest first."""
        found = []
        for path in sorted((self.path / EARLIER).glob(f"*/{DOCUMENT}"), reverse=True):
            with suppress(InputError, KeyError):
                summary = read_document(path.parent).summary
                figures = {"routes": summary["routes"], "minutes": summary["total_minutes"]}
                saved = datetime.fromtimestamp((path.parent / LAYERS).stat().st_mtime)
                found.append({"name": path.parent.name, "saved": f"{saved:%d %b %H:%M}"} | figures)
        return found

    def load_earlier(self, name: str) -> Plan:
        """One of `earlier_plans`, by its name."""
        if name not in {plan["name"] for plan in self.earlier_plans()}:
            raise InputError("There is no such earlier plan.")
        return load_plan(self.path / EARLIER / name)

    def _keep_earlier(self) -> Path:
        """Copy the plan, whole or not at all."""
        copies = {name: name for name in _BESIDE_DOCUMENT} | {JOURNAL: _LED_ON}
        text = (self.path / DOCUMENT).read_text(encoding="utf-8", errors="replace")
        with suppress(ValueError, LookupError, TypeError, AttributeError):  # damaged: as it is
            document = json.loads(text)
            paths = document["relative_paths"]
            document["relative_paths"] = {
                key: path if path in copies else f"../../{path}" for key, path in paths.items()
            }
            text = json.dumps(document, indent=2) + "\n"
        target = self._new_place("")
        with output_folder(target, "plan") as staging:
            for name, new_name in copies.items():
                if (self.path / name).is_file():
                    shutil.copy2(self.path / name, staging / new_name)
            (staging / DOCUMENT).write_text(text, encoding="utf-8")
        return target

    def _new_place(self, suffix: str) -> Path:
        folder, now = self.path / EARLIER, f"{datetime.now():%Y-%m-%d_%H%M%S}"
        places = (folder / f"{now}{f'_{number}' * (number > 1)}{suffix}" for number in count(1))
        return next(place for place in places if not place.exists())


class _Stamp(BaseModel):
    format: int
