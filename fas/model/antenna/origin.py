"""Where an element's table or a network came from. It is stored with them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from fas.model.settings import Settings


class Origin(Settings):
    format: str = "a table"
    quantity: str = ""  # with its scale
    frequency_hz: float | None = None
    band: float | None = None  # a pattern serves within this share of it; None if the user chose it for any
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # For an element whose peak lies far from broadside. These name its file, and are not stored.
    turning: str = Field("", exclude=True)  # how to turn it
    is_pointed: bool = Field(False, exclude=True)  # unlike a monopole, whose peak goes all round

    @classmethod
    def of(cls, setting: Mapping[str, Any]) -> Origin:
        """That of a table or a network as a setting spells it."""
        return cls(**setting.get("origin", {}))

    def other_frequency_than(self, frequency_hz: float) -> float | None:
        """Its own, if it does not serve that one."""
        own = self.frequency_hz
        return own if own and self.band and abs(own / frequency_hz - 1) > self.band else None

    def as_setting(self) -> dict[str, Any]:
        values = self.model_dump(mode="json", exclude_defaults=True)
        return {"origin": values} if values else {}
