"""What all of the API's bodies and answers have in common."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

_FAR = 1e8  # m

Metres = Annotated[float, Field(ge=-_FAR, le=_FAR)]
Position = Annotated[
    tuple[Metres, Metres], Field(strict=False, description="x and y in metres, in the map frame")
]
Date = Annotated[float, Field(description="Seconds since 1970, by the fleet's clock")]


class Model(BaseModel):
    # Any bound on the length has pydantic refuse lone surrogates, which UTF-8 cannot hold.
    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, str_max_length=2**31, use_attribute_docstrings=True
    )


class RequestBody(Model):
    """It takes no `true` or "1.5" for a number."""

    model_config = ConfigDict(strict=True)


class ErrorAnswer(Model):
    detail: str
    """The cause, and the fix."""


def errors(meanings: dict[int, str]) -> dict[int | str, dict[str, Any]]:
    """A route's `responses`, from what each status means there."""
    return {code: {"model": ErrorAnswer, "description": text} for code, text in meanings.items()}
