"""A model parameter as it is shown to people."""

from dataclasses import dataclass
from typing import Literal

Standing = Literal["paper", "source", "fitted", "assumed"]


@dataclass(frozen=True)
class Parameter:
    """`standing` says where the value comes from: the paper, a source named in `note`, a fit, or our assumption."""

    name: str
    value: str
    standing: Standing
    note: str
