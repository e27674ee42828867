"""All that the engine is ever told of a model: these properties of these classes.

None of them names a file, a library or an action, and no command that solves, reports or saves is passed on.
"""

import re

from rcm_core.errors import InputError
from rcm_core.study.opendss.script import QUOTES

_RATES = "faultrate pctperm repair"
_SERIES = f"bus1 bus2 phases {_RATES} enabled like"
_WINDINGS = f"phases windings wdg bus buses {_RATES} enabled like"
_WIRES = "wire wires cncable cncables tscable tscables"
_SWITCHING = "switchedobj switchedterm action normal state enabled like"
_PROTECTION = f"monitoredobj monitoredterm {_SWITCHING}"

PROPERTIES = {
    kind: frozenset(names.split())
    for kind, names in {
        "vsource": "bus1 phases enabled like",
        "line": f"{_SERIES} linecode geometry length units switch",
        "linecode": f"nphases units {_RATES} like",
        "linegeometry": f"nconds nphases cond {_WIRES} x h units spacing reduce like",
        "linespacing": "nconds nphases x h units like",
        **dict.fromkeys(("wiredata", "cndata", "tsdata"), ""),
        "reactor": _SERIES,
        "capacitor": _SERIES,
        "transformer": f"{_WINDINGS} xfmrcode",
        "autotrans": _WINDINGS,
        "xfmrcode": "phases windings like",
        "load": "bus1 phases kw kvar pf kva xfkva allocationfactor kwh kwhdays cfactor numcust enabled like",
        "fuse": _PROTECTION,
        "recloser": _PROTECTION,
        "relay": f"{_PROTECTION} type",
        "swtcontrol": _SWITCHING,
        "energymeter": "element terminal int_rate enabled like",
    }.items()
}


def quoted(value: str) -> str:
    """As one word of a command, whatever it holds."""
    value = value.replace("\t", " ")
    if re.search(r"(?i)file\s*=", value):
        raise InputError(f"'{value[:60]}' takes its values from a file, which is not done. Write them here.")
    for start, end in map(tuple, QUOTES):
        if end not in value and not re.search(r"[\x00-\x1f]", value):
            return f"{start}{value}{end}"
    raise InputError(f"{value[:60]!r} has characters that a name or value cannot have. Correct it.")
