"""The tables for trees and their treatment, which apply to preserves only."""

from typing import Literal

from biocontrol.ecology import trees
from biocontrol.scenarios.settings import Number, Section, Whole, setting

Strategy = Literal["nothing", "beetles", "treatment", "both", "recommended"]


class Trees(Section):
    death_rate: Number | None = setting(
        None,
        "Infested trees that die each year",
        f"Left empty, it follows the winters: {trees.NORTHERN_DEATH_RATE:.1%} in the north, "
        f"{trees.SOUTHERN_DEATH_RATE:.1%} in the south, and an assumed "
        f"{trees.NOVA_SCOTIA_DEATH_RATE:.0%} in Nova Scotia.",
        0,
        1,
        "source",
    )
    beetle_effect: Number = setting(
        trees.BEETLE_EFFECT,
        "Deaths that beetles prevent",
        "Nobody has measured this. It sets only the figure of what beetles may add, and never the plan.",
        0,
        1,
        "assumed",
    )


class TreatmentTerms(Section):
    """The strategy and the terms of chemical treatment. A scenario without this table plans beetles only."""

    strategy: Strategy = setting("both", "Strategy", "How the money is shared between treatment and beetles.")
    share: Number = setting(
        0.5, "Share for treatment", "Of each year's dollars. Treatment also gets what the beetles leave.", 0, 1
    )
    most_for_beetles: Number = setting(
        trees.MOST_FOR_BEETLES,
        "Most for beetles",
        "The share of a year's dollars that the recommended plan may spend on beetles.",
        0,
        1,
        "assumed",
    )
    least_worth: Number = setting(
        trees.LEAST_WORTH_RECOMMENDED,
        "Least worth of a release",
        "The recommended plan makes no release that adds less than this share of what the best one does.",
        0,
        1,
        "assumed",
    )
    dollars_per_tree: Number = setting(
        trees.DOLLARS_PER_TREE,
        "Dollars to treat a tree",
        "Agencies have paid $33 to $39 with labour. Injection by a firm can cost $200.",
        0.01,
        10_000,
        "source",
    )
    years: Whole = setting(
        trees.PROTECTED_YEARS, "Years that a treatment protects", "Counted from the year after it.", 1, 30, "source"
    )

    @property
    def releases(self) -> bool:
        return self.strategy in ("beetles", "both", "recommended")

    @property
    def treats(self) -> bool:
        return self.strategy in ("treatment", "both", "recommended")
