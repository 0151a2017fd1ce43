"""A study's named cases beside the levels that were published for them."""

from __future__ import annotations

import math
from typing import NamedTuple

import pandas as pd

from fas.study.analysis.runs import Analysis, wider_beamwidth_deg
from fas.study.plan.config import Published

_ROUNDING_DB = 0.005


class Record(NamedTuple):
    case: str
    contender: str
    published: Published
    runs: pd.DataFrame

    @property
    def lead_db(self) -> float:
        """How far the median lies below the published level."""
        return float((self.published.published_db or math.nan) - self.runs.level_db.median())

    @property
    def width_deg(self) -> float:
        """The median over the runs of the wider plane's."""
        return float(wider_beamwidth_deg(self.runs).median())

    @property
    def is_wider(self) -> bool:
        return self.width_deg > (self.published.published_beamwidth_deg or math.inf)

    @property
    def verdict(self) -> str:
        word = (
            "ahead" if self.lead_db > _ROUNDING_DB else "behind" if self.lead_db < -_ROUNDING_DB else "level"
        )
        caveats = [("wider beam", self.is_wider), ("not matched", not self.published.matched)]
        return ", ".join([word, *(text for text, applies in caveats if applies)])


def records_of(analysis: Analysis) -> list[Record]:
    found = []
    for case in analysis.cases if analysis.named_cases else ():
        for contender, runs in analysis.of(case).items():
            published, _ = Published.among(analysis.named_cases[runs.named.iloc[0]])
            if published.published_db:
                found.append(Record(case, contender, published, runs))
    return found
