"""The kinds of value that a setting can have."""

import colorsys
import json
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, JsonValue

LARGEST = 1e15
SMALLEST = 1 / LARGEST
# NTSC's colour space: the brightness Y, then I from blue to orange and Q from green to purple.
RGB_TO_YIQ = np.array([[0.299, 0.587, 0.114], [0.596, -0.274, -0.322], [0.211, -0.523, 0.312]])


class Section(BaseModel):
    """A table of a scene file. Its fields are the one declaration behind the file, --set, the panel and the docs."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_by_name=False, defer_build=True)

    def applies(self, key: str) -> bool:
        """Whether the key means anything, given the others."""
        return True

    def offered(self, key: str) -> tuple[str, ...] | None:
        """The key's choices, where the other keys narrow them."""
        return None


class FreeTable(dict[str, Any]):
    """A table whose keys are the user's own. It is never changed, so it can be hashed like its section."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(json.dumps(self, sort_keys=True))


def setting(default: object, text: str, low: float | None = None, high: float | None = None, **more: Any) -> Any:
    return Field(default, description=text, ge=low, le=high, **more)


def _not_huge(number: float) -> float:
    if abs(number) > LARGEST:
        raise ValueError(f"should be between -{LARGEST:g} and {LARGEST:g}")
    return number


def _not_zero(vector: tuple[float, ...]) -> tuple[float, ...]:
    if not any(abs(number) > SMALLEST for number in vector):
        raise ValueError("should not be a zero vector")
    return vector


def _to_rgb(value: object) -> object:
    """Convert a colour to RGB. A colour may also be a table such as `{ hsv = [60, 1, 1] }`, with the hue in degrees."""
    if not isinstance(value, dict):
        return value
    match list(value.items()):
        case [(space, [int() | float() as a, int() | float() as b, int() | float() as c])]:
            if space == "rgb":
                return a, b, c
            if space == "cmy":
                return 1 - a, 1 - b, 1 - c
            if space == "yiq" and 0 <= a <= 1 and max(abs(b), abs(c)) <= 1:  # much of it lies outside RGB's cube
                return tuple(np.linalg.solve(RGB_TO_YIQ, (a, b, c)).clip(0, 1).tolist())
            if space in ("hsv", "hls") and abs(a) <= LARGEST and 0 <= b <= 1 and 0 <= c <= 1:
                converted = getattr(colorsys, f"{space}_to_rgb")(a / 360 % 1, b, c)
                return tuple(min(max(channel, 0.0), 1.0) for channel in converted)
    raise ValueError(
        "should be [r, g, b], or one of rgb, cmy, hsv, hls, yiq with three numbers, "
        "all but the hue, I and Q from 0 to 1"
    )


def _repeated(count: int) -> BeforeValidator:
    return BeforeValidator(lambda value: (value,) * count if isinstance(value, int | float | str) else value)


def _valid_text(text: str) -> str:
    if any(0xD800 <= ord(character) <= 0xDFFF for character in text):
        raise ValueError("is not valid Unicode, so a scene file could not hold it")
    return text


Number = Annotated[float, Field(strict=True, allow_inf_nan=False), AfterValidator(_not_huge)]
Whole = Annotated[int, Field(strict=True)]
Flag = Annotated[bool, Field(strict=True)]
Text = Annotated[str, AfterValidator(_valid_text)]
Share = Annotated[Number, Field(ge=0, le=1)]
Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Pair = tuple[Number, Number]
Point = tuple[Number, Number, Number]
Direction = Annotated[Point, AfterValidator(_not_zero)]
Index = Annotated[Whole, Field(ge=0)]

AS_COLOR = BeforeValidator(_to_rgb)
Color = Annotated[tuple[Share, Share, Share], AS_COLOR]
LightColor = Annotated[tuple[Amount, Amount, Amount], AS_COLOR]  # may exceed 1, to outlast attenuation
ONE_OR_TWO, ONE_OR_THREE = _repeated(2), _repeated(3)
AS_FREE_TABLE = AfterValidator(FreeTable)
Changes = Annotated[dict[Text, JsonValue], AS_FREE_TABLE]
