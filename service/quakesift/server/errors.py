"""Every refusal has one shape, which is also OGC's, and names the field."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from quakesift_schemas.contracts import contracts
from quakesift_schemas.errors import InputError, suggestion
from quakesift_schemas.records import BuildingRecord

MAX_FAULTS, LONGEST_TEXT = 100, 1_000


class Fault(BaseModel):
    field: str
    message: str


class Problem(BaseModel):
    code: str
    description: str
    errors: list[Fault]


class Refusal(HTTPException):
    def __init__(self, status: int, message: str = "", faults: Sequence[tuple[str, str]] = ()) -> None:
        self.faults = faults[:MAX_FAULTS]
        super().__init__(status, message or "{}: {}".format(*faults[0]))

    @classmethod
    def of(cls, field: str, message: str, status: int = 400) -> "Refusal":
        return cls(status, faults=[(field, message)])


def refusal_response(error: HTTPException) -> JSONResponse:
    def sendable(text: str) -> str:
        return text[:LONGEST_TEXT].encode(errors="replace").decode()

    faults = error.faults if isinstance(error, Refusal) else ()
    problem = Problem(
        code=HTTPStatus(error.status_code).name.lower(),
        description=sendable(error.detail),
        errors=[Fault(field=sendable(field), message=sendable(message)) for field, message in faults],
    )
    challenge = {"WWW-Authenticate": "Bearer"} if error.status_code == HTTPStatus.UNAUTHORIZED else None
    return JSONResponse(problem.model_dump(), error.status_code, error.headers or challenge)


def _fault(error: Mapping[str, Any]) -> tuple[str, str]:
    place, *path = error["loc"]
    if error["type"] == "json_invalid":
        return "body", f"not valid JSON: {error['ctx']['error']}, at character {path[0]}"
    field = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
    if error["type"] == "extra_forbidden":
        hint = suggestion(path[-1][:LONGEST_TEXT], contracts(BuildingRecord)) if place == "body" else ""
        return field, f"not a known {'field' if place == 'body' else 'parameter'}{hint}"
    if error["type"] == "list_type" and not path:
        return "body", "it must be a JSON list of records, sent with Content-Type: application/json"
    return field or place, error["msg"].removeprefix("Value error, ")


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(HTTPException)
    async def refused(_: Request, error: HTTPException) -> JSONResponse:
        if isinstance(error.__cause__, UnicodeDecodeError):
            error = Refusal.of("body", "it is not UTF-8 text")
        return refusal_response(error)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> JSONResponse:
        errors = error.errors()[:MAX_FAULTS]
        status = 422 if errors[0]["loc"][0] == "body" else 400
        return refusal_response(Refusal(status, faults=[_fault(each) for each in errors]))

    @app.exception_handler(InputError)
    async def damaged(_: Request, error: InputError) -> JSONResponse:
        """The request was sound, and what the server reads is not."""
        return refusal_response(Refusal(500, str(error)))
