"""The what-if cases of the `utility` example."""

from rcm_core.examples.example import Example

_SETTINGS = """\
# What-if cases, which `rcm scenarios` runs.
[scenarios.cases."Load growth"]
load_scale = 1.05

[scenarios.cases."Dear outages"]
value_of_lost_load_per_kwh = 40

[scenarios.cases."Unreliable generators"]
outage_rate_scale = 1.25

[scenarios.grids.Money]
budget_scale = [0.75, 1.25]
discount_rate = [0.04, 0.08]
"""


def extend_utility(example: Example) -> Example:
    return example.extended(_SETTINGS)
