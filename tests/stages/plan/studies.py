"""Small studies of overhauls, RCM classes and budgets."""

from rcm_core.examples.example import Example
from rcm_core.examples.fleet import synthetic_fleet
from rcm_core.examples.plan import extend_utility
from rcm_core.examples.utility import SETTINGS
from tests.support import analysed, write_study

STUDY = '[study]\nas_of = 2026-12-31\ncurrency = "CAD"\n'
CLASSES = """
    asset_class,shape,scale_years,replacement_cost,failure_cost
    worn,4,50,100,800
    steady,1,50,100,800
"""


def small_study(folder, assets, settings="", classes=CLASSES, **tables):
    return write_study(folder, STUDY + settings, assets=assets, asset_classes=classes, **tables)


def synthetic_study(folder, budget):
    tables = extend_utility(Example(SETTINGS, synthetic_fleet(900, 5).tables)).tables
    return write_study(folder, SETTINGS.replace("years = 5", "years = 0") + budget, **tables)


def tables_of(folder, *names):
    """These results of the stages, run in memory, which spares a test the database."""
    tables = analysed(folder)
    return tables[names[0]] if len(names) == 1 else [tables[name] for name in names]
