"""The editor's two pages, and the requests that their scripts make."""

import base64
import hashlib
import re
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, Literal

from pydantic import BaseModel, Field, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import (
    FileResponse,
    HTMLResponse,
    JSONResponse,
    PlainTextResponse,
    Response,
)
from starlette.routing import Route

from snowroute.editor.changes import SetupChange
from snowroute.editor.disk import ConflictError
from snowroute.editor.jobs import Json, explained
from snowroute.editor.setup_view import setup_state
from snowroute.editor.workspace import Workspace
from snowroute.errors import InputError, SnowrouteError
from snowroute.existing_routes.edits import Edit
from snowroute.reports.page import page_html
from snowroute.reports.wording import Wording

_MOST_OPTIONS = 4  # routes for which a move is priced; each takes as long as the move itself
_POLICY = (
    "default-src 'none'; script-src {}; style-src 'unsafe-inline'; connect-src 'self'; "
    "img-src data: https://tile.openstreetmap.org https://*.tile.openstreetmap.org; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


class _Asked(BaseModel, extra="forbid"):
    revision: str  # the last that the page has seen


class _Stepping(_Asked):
    step: Literal["undo", "redo"]


class _Changing(_Asked):
    change: SetupChange


class _Editing(_Asked):
    edit: Edit


class _Naming(_Asked):
    name: str


class _Saving(_Asked):
    anyway: bool = False  # though another program has replaced the saved plan


class _Planning(_Saving):
    seconds: float = Field(gt=0, le=86_400)
    keep_routes: bool = False


class _Exporting(_Saving):
    format: str = "pdf"
    route: str | None = None


class _ReplacedError(InputError):
    """The page may ask again, with `anyway`."""


def application(workspace: Workspace) -> Starlette:
    """The editor over one workspace. It must be served behind a `Guard`."""
    api = _Api(workspace)
    asked: dict[str, tuple[type[_Asked], Callable[[Any], Json]]] = {
        "setup/change": (_Changing, api.change),
        "setup/step": (_Stepping, api.step_setup),
        "routes/edit": (_Editing, api.edit),
        "routes/step": (_Stepping, api.step_routes),
        "routes/preview": (_Editing, api.preview),
        "routes/directions": (_Naming, api.directions),
        "plan": (_Planning, api.plan),
        "save": (_Saving, api.save),
        "export": (_Exporting, api.export),
        "restore": (_Naming, api.restore),
        "stop": (_Asked, api.stop),
    }
    return Starlette(
        routes=[
            Route("/", api.page),
            Route("/api/status", api.status),
            Route("/exported/{name}", api.exported),
            *(
                Route(f"/api/{path}", _endpoint(*handling), methods=["POST"])
                for path, handling in asked.items()
            ),
        ]
    )


def _endpoint(model: type[_Asked], handle: Callable[[Any], Json]) -> Callable[[Request], Any]:
    async def endpoint(request: Request) -> Response:
        try:
            asked = model.model_validate_json(await request.body())
        except ValidationError as error:
            first = error.errors()[0]
            key = first["loc"][-1] if first["loc"] else "request"
            return JSONResponse({"error": f"That {key} will not do: {first['msg']}."}, 400)
        try:
            return JSONResponse(await run_in_threadpool(handle, asked))
        except _ReplacedError as error:
            return JSONResponse({"error": str(error), "replaced": True}, 409)
        except ConflictError as error:
            return JSONResponse({"error": str(error), "stale": True}, 409)
        except Exception as error:
            status = 422 if isinstance(error, SnowrouteError) else 500
            return JSONResponse({"error": explained(error)}, status)

    return endpoint


class _Api:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def page(self, request: Request) -> Response:
        workspace = self._workspace
        # Taken first: a page that has missed a change then finds out, and not the other way round.
        data = self._status() | {"notice": workspace.notice}
        setup, desk, workspace.notice = workspace.setup, workspace.desk, ""
        if desk and not (setup and request.query_params.get("page") == "setup"):
            name, plan = "routes", desk.session.plan
            scenario, credit = plan.scenario, plan.credit
            data |= desk.view.drawing | {"state": self._routes_state(all_legs=True)}
            data |= {"earlier": workspace.folder.earlier_plans(), "mostOptions": _MOST_OPTIONS}
        elif setup:
            try:
                data |= {"state": self._setup_state()}
            except InputError as error:  # the road file has gone since the editor began
                return PlainTextResponse(str(error), 422)
            name, scenario, credit = "setup", setup.scenario, setup.standing.source.credit
            data |= {"usUnits": scenario.units == "us"}
        else:
            return HTMLResponse("The plan is being opened.", 503, {"Refresh": "2"})
        words = Wording(scenario)
        html = page_html(
            f"templates/editor/{name}.html",
            title=scenario.name or "Plow routes",
            kind="Route editor",
            units=words.units,
            credit=credit,
            data=data | {"distanceUnit": words.distance_unit, "massUnit": words.mass_unit},
            page=name,
            has_setup=setup is not None,
            has_routes=desk is not None,
        )
        return HTMLResponse(html, headers={"Content-Security-Policy": _policy_for(html)})

    def status(self, request: Request) -> Response:
        return JSONResponse(self._status())

    def exported(self, request: Request) -> Response:
        for file in self._workspace.exported:
            if file.name == request.path_params["name"] and file.is_file():
                shown = "inline" if file.suffix == ".pdf" else "attachment"
                return FileResponse(file, filename=file.name, content_disposition_type=shown)
        return Response("That file is out of date. Export it again.", 404, media_type="text/plain")

    def change(self, asked: _Changing) -> Json:
        return self._changed_setup(asked, lambda: self._workspace.open_setup().change(asked.change))

    def step_setup(self, asked: _Stepping) -> Json:
        return self._changed_setup(asked, getattr(self._workspace.open_setup(), asked.step))

    def edit(self, asked: _Editing) -> Json:
        workspace = self._workspace
        if asked.edit.action == "improve":
            with workspace.changing(asked.revision):
                workspace.start_improving(asked.edit)
            return self._status()
        with workspace.changing(asked.revision) as revision:
            workspace.open_desk().apply(asked.edit)
            return {"revision": revision, "state": self._routes_state()}

    def step_routes(self, asked: _Stepping) -> Json:
        with self._workspace.changing(asked.revision) as revision:
            getattr(self._workspace.open_desk(), asked.step)()
            return {"revision": revision, "state": self._routes_state()}

    def preview(self, asked: _Editing) -> Json:
        with self._workspace.turn:
            options = self._workspace.open_desk().session.preview(asked.edit, _MOST_OPTIONS)
        return {"options": [asdict(option) for option in options]}

    def directions(self, asked: _Naming) -> Json:
        with self._workspace.turn:
            return {"steps": self._workspace.open_desk().view.steps(asked.name)}

    def plan(self, asked: _Planning) -> Json:
        start = self._workspace.start_planning
        return self._started(asked, lambda: start(asked.seconds, keep_routes=asked.keep_routes))

    def save(self, asked: _Saving) -> Json:
        return self._started(asked, self._workspace.start_saving)

    def export(self, asked: _Exporting) -> Json:
        start = self._workspace.start_exporting
        return self._started(asked, lambda: start(asked.format, asked.route))

    def restore(self, asked: _Naming) -> Json:
        with self._workspace.changing(asked.revision):
            self._workspace.start_restoring(asked.name)
        return self._status()

    def stop(self, asked: _Asked) -> Json:
        if job := self._workspace.job:
            job.stop()
        return {}

    def _started(self, asked: _Saving, start: Callable[[], None]) -> Json:
        workspace = self._workspace
        with workspace.changing(asked.revision):
            if workspace.desk and not asked.anyway and workspace.desk.replaced_on_disk:
                raise _ReplacedError(
                    f"Another program has replaced the plan in {workspace.folder.path} since you "
                    "opened it. If you go on, that one is kept among the earlier plans."
                )
            start()
        return self._status()

    def _changed_setup(self, asked: _Asked, change: Callable[[], None]) -> Json:
        with self._workspace.changing(asked.revision) as revision:
            change()
            return {"revision": revision, "state": self._setup_state()}

    def _status(self) -> Json:
        job = self._workspace.job
        return {"job": job and job.status(), "revision": self._workspace.revision}

    def _setup_state(self) -> Json:
        return setup_state(self._workspace.open_setup()) | {"stale": self._workspace.plan_is_stale}

    def _routes_state(self, *, all_legs: bool = False) -> Json:
        desk = self._workspace.open_desk()
        state, legs = desk.view.state, desk.view.legs
        return state | {
            "legs": legs if all_legs else {name: legs[name] for name in state["touched"]},
            "canUndo": bool(desk.journal.done),
            "canRedo": bool(desk.journal.undone),
            "stale": self._workspace.plan_is_stale,
        }


def _policy_for(html: str) -> str:
    """Only the page's own scripts may run, and they may talk only to this server."""
    scripts = re.findall(r"<script>(.*?)</script>", html.replace("\r\n", "\n"), re.DOTALL)
    digests = (base64.b64encode(hashlib.sha256(code.encode()).digest()) for code in scripts)
    return _POLICY.format(" ".join(f"'sha256-{digest.decode()}'" for digest in digests))
