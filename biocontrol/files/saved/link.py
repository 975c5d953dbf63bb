"""Settings as a short text for a page address."""

import base64
import json
import zlib
from functools import reduce

from biocontrol.errors import InputError
from biocontrol.files.inputs.kinds import held, kinds_for, without
from biocontrol.files.saved.versions import FORMAT, check_format
from biocontrol.planning.study import Study
from biocontrol.scenarios.scenario import Scenario

LONGEST = 6000
"""Characters. Browsers and mail programs cut longer addresses."""
_MOST_UNPACKED = 2**20
_PRIVATE = ("preserves", "surveys", "offices")


def encode(scenario: Scenario) -> tuple[str, list[str]]:
    """Return the settings as text for a link, and the labels of the data that it leaves out.

    The user's land, records, work plan and offices are never put in an address.
    """
    if scenario.network:
        raise InputError("A link cannot carry a network. Share the project file instead.")
    kinds = kinds_for(scenario)
    private = [kind for kind, one in kinds.items() if kind in _PRIVATE or one.setting.startswith("preserves.")]
    left_out = [kinds[kind].label.lower() for kind in private if held(scenario, kind)]
    shared = reduce(without, private, scenario)
    tables = (shared.replace(preserves={"history": (), "trust": ""}) if shared.preserves else shared).to_dict()
    packed = zlib.compress(json.dumps({"format": FORMAT, **tables}, separators=(",", ":")).encode(), 9)
    text = base64.urlsafe_b64encode(packed).decode().rstrip("=")
    if len(text) > LONGEST:
        raise InputError("These settings hold too much data for a link. Share the project file instead.")
    return text, left_out


def decode(text: str) -> Scenario:
    try:
        tables = json.loads(zlib.decompressobj().decompress(base64.urlsafe_b64decode(text + "=="), _MOST_UNPACKED))
        version = tables.pop("format")
    except (ValueError, zlib.error, KeyError, AttributeError, TypeError, RecursionError):
        raise InputError("The link is damaged, perhaps cut short by a mail program. Ask for it again.") from None
    check_format(version)
    scenario = Scenario(**tables)
    Study(scenario).check_names()
    return scenario
