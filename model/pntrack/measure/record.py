"""Results whose attributes are the fields of their command's JSON."""

from abc import ABC, abstractmethod
from typing import Any


class Record(ABC):
    """Each field of `to_dict()` is an attribute. One that holds a further result is that result, not its dictionary."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """In JSON's types."""

    def __getattr__(self, name: str) -> Any:
        # Copying and unpickling ask for private names before there is anything to look at.
        if not name.startswith("_") and name in (fields := self.to_dict()):
            return fields[name]
        raise AttributeError(f"{type(self).__name__} has no field {name!r}")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.to_dict()})
