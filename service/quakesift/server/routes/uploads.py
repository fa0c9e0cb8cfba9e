"""These routes take a survey, follow its run, and take it back."""

from pathlib import Path
from typing import Annotated, Any

import polars as pl
from fastapi import APIRouter, Form, Query, Request, Response, UploadFile
from fastapi.responses import FileResponse
from pydantic import Field

from quakesift.server.context import CurrentServer, Server
from quakesift.server.errors import Refusal
from quakesift.server.query.filters import Paged
from quakesift_pipelines.config.settings import configured_surveys
from quakesift_pipelines.exports.lists import REJECTED_FILE
from quakesift_pipelines.stages.receipts import REJECTED_ROWS_FILE
from quakesift_pipelines.storage.uploads import Upload, Uploads, survey_name
from quakesift_schemas.errors import InputError

MAX_PENDING = 50
router = APIRouter(prefix="/uploads", tags=["Uploads"])


class Listed(Upload):
    in_force: bool = Field(description="Every run reads it.")


class Status(Listed):
    rejected_rows: list[dict[str, Any]] = Field(description="A page of them; rows.rejected counts them all.")


def _store(server: Server) -> Uploads:
    return Uploads(server.snapshots.out)


def _found(server: Server, upload_id: str) -> Upload:
    if (upload := _store(server).get(upload_id)) is None:
        raise Refusal.of("upload_id", "there is no such upload", 404)
    return upload


def _config_for_a_run(server: Server) -> Path:
    if server.config is None:
        raise Refusal(403, "This server only reads. To take uploads, start it with --config.")
    if sum(upload.is_pending for upload in _store(server).all()) >= MAX_PENDING:
        raise Refusal(429, f"{MAX_PENDING} uploads are waiting for their runs. Send this one later.")
    return server.config


def _queued(server: Server, upload: Upload, request: Request, response: Response) -> Upload:
    if server.runner:
        server.runner.has_work.set()
    response.headers["Location"] = f"{request.base_url}uploads/{upload.id}"
    return upload


@router.post("", status_code=202)
def send(
    file: UploadFile,
    request: Request,
    response: Response,
    server: CurrentServer,
    replace: Annotated[bool, Form(description="Take the place of the earlier file of this name.")] = False,
) -> Upload:
    """Queue a run that adds the survey to the others. Ask the `Location` of the answer how it went."""
    store, standing = _store(server), configured_surveys(_config_for_a_run(server), server.snapshots.out)
    try:
        name = survey_name(file.filename or "", standing)
    except InputError as error:
        raise Refusal.of("file", str(error), 422) from error
    if not file.size:
        raise Refusal.of("file", f"{name} is empty", 422)
    # Two offices can each have a survey.xlsx, and one must not wipe out the other's buildings unasked.
    if not replace and name in store.in_force(*(upload.id for upload in store.all())):
        raise Refusal.of(
            "replace", f"{name} was sent before. Set replace to take its place, or rename this one", 409
        )
    return _queued(server, store.add(name, request.state.caller.name, file.file), request, response)


@router.get("")
def history(page: Annotated[Paged, Query()], server: CurrentServer) -> list[Listed]:
    """List the uploads, newest first, with those from the inbox too."""
    store = _store(server)
    in_force, shown = store.in_force(), store.all()[::-1][page.offset : page.offset + page.limit]
    return [Listed(**vars(upload), in_force=in_force.get(upload.name) == upload) for upload in shown]


@router.get("/{upload_id}")
def status(upload_id: str, page: Annotated[Paged, Query()], server: CurrentServer) -> Status:
    store, upload = _store(server), _found(server, upload_id)
    path, rejected = store.folder(upload) / REJECTED_ROWS_FILE, []
    if not upload.is_pending and path.exists():
        rejected = pl.scan_parquet(path, glob=False).slice(page.offset, page.limit).collect().to_dicts()
    return Status(
        **vars(upload), in_force=store.in_force().get(upload.name) == upload, rejected_rows=rejected
    )


@router.get(f"/{{upload_id}}/{REJECTED_FILE}", response_class=FileResponse)
def rejected_rows(upload_id: str, server: CurrentServer) -> Response:
    upload = _found(server, upload_id)
    if upload.is_pending or not (path := _store(server).folder(upload) / REJECTED_FILE).exists():
        raise Refusal.of("upload_id", "its rows have not been read", 404)
    return FileResponse(path, filename=REJECTED_FILE)


@router.delete("/{upload_id}", status_code=202)
def withdraw(upload_id: str, request: Request, response: Response, server: CurrentServer) -> Upload:
    """Queue a run without this survey. The file itself is kept."""
    _config_for_a_run(server)
    store, upload = _store(server), _found(server, upload_id)
    if store.in_force(*(each.id for each in store.all())).get(upload.name) != upload or upload.is_pending:
        raise Refusal.of("upload_id", "it is not in force, so there is nothing to withdraw", 409)
    return _queued(
        server, store.add(upload.name, request.state.caller.name, action="withdraw"), request, response
    )
