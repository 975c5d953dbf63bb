"""The board report: one HTML file that needs nothing else, and opens with what to do."""

import base64
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from biocontrol import clock
from biocontrol.files.exports.contents import contents_of
from biocontrol.outcomes import figures
from biocontrol.outcomes.assumptions import PAPER
from biocontrol.planning.plans import Plan
from biocontrol.planning.study import amount
from biocontrol.progress import Progress, silent
from biocontrol.scenarios.scenario import labelled
from biocontrol.territories import territory_of

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True, undefined=StrictUndefined
)
_TEMPLATES.filters.update(
    rounded=figures.rounded, amount=amount, labelled=labelled, base64=lambda png: base64.b64encode(png).decode()
)


def report_html(plan: Plan, name: str, progress: Progress = silent) -> str:
    contents = contents_of(plan)
    return _TEMPLATES.get_template(contents.report_template).render(
        name=name,
        today=clock.today().isoformat(),
        plan=plan,
        words=territory_of(plan.scenario).words,
        paper=PAPER,
        **contents.report(progress),
    )
