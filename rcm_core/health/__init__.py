"""The health index, and the diagnosis of oil tests."""

GAS_NAMES = {
    "h2": "hydrogen",
    "ch4": "methane",
    "c2h6": "ethane",
    "c2h4": "ethylene",
    "c2h2": "acetylene",
    "co": "carbon monoxide",
    "co2": "carbon dioxide",
}
GASES = tuple(GAS_NAMES)
