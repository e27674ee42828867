"""Example studies of the distribution analyses."""

from collections.abc import Callable

from rcm_core.examples.distribution_networks import rbts_bus2_tables, synthetic_feeders
from rcm_core.examples.distribution_outages import ZONE, synthetic_outages
from rcm_core.examples.example import Example

_BUS_2 = """\
# Bus 2 of the Roy Billinton Test System: Allan, Billinton, Sjarief, Goel and So, IEEE Transactions on Power
# Systems 6(2), 1991, case A. The deterioration rates are from Moon and Ji (2012). Neither paper gives
# inspection, maintenance or repair costs: those in components.csv are assumed.

[study]
name = "RBTS Bus 2 (assumed maintenance costs)"
as_of = 2026-12-31
currency = "CAD"

[distribution]
default_conductor = "line"           # or "cable"
transformer_restoration = "repair"   # or "replace", the paper's case E
"""

_UTILITY = f"""\
[reliability]
timezone = "{ZONE}"
repeated_ids = "steps"
# scale_model = true   # scales the feeders' rates and times to the outage log

[distribution]
max_saifi = 0.4   # for each feeder's maintenance policy
"""

EXAMPLES: dict[str, Callable[[], Example]] = {"rbts-bus2": lambda: Example(_BUS_2, rbts_bus2_tables())}


def extend_utility(example: Example) -> Example:
    tables = synthetic_feeders(example.tables["assets"])
    return example.extended(_UTILITY, **tables, interruptions=synthetic_outages(tables["load_points"]))
