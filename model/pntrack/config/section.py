"""What all sections of the configuration share."""

import re
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


def alternatives(annotation: Any) -> list[Any]:
    """The types and the literal values that an annotation allows, however they are nested."""
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [inner for part in get_args(annotation) for inner in alternatives(part)] or [annotation]


def spelling(word: str) -> str:
    """What remains of a word when letter case, spaces, hyphens and underscores do not count."""
    return re.sub(r"[\s_-]", "", word).lower()


class Section(BaseModel):
    """Frozen, hashable and closed to unknown keys. A field's description is its line in the manual.

    A key that offers a choice of words, or whose default is a word, takes it in any letter case.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _as_meant(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[str(info.field_name)]
        if isinstance(value, bool) and bool not in alternatives(field.annotation):
            raise ValueError("true and false are not valid here")
        if isinstance(value, str):
            for word in alternatives(field.annotation):
                if isinstance(word, str) and spelling(word) == spelling(value):
                    return word
            if isinstance(field.default, str) and field.default:
                return value.strip().lower()
        return value
