"""The damage function of each customer sector that a study can name."""

import re

from rcm_core.consequence import DAMAGE_PER_KW, Damage
from rcm_core.errors import InputError, did_you_mean
from rcm_core.study.settings.assets import ConsequenceSettings


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.strip().casefold())


def damage_of(sector: str | None, settings: ConsequenceSettings, where: str = "") -> Damage | None:
    """The price of interrupting this sector; None for a blank sector without a value of lost load."""
    if settings.value_of_lost_load_per_kwh is not None:
        return Damage.from_lost_load(settings.value_of_lost_load_per_kwh)
    if sector is None:
        return None
    scale = settings.damage_scale
    known = {name: Damage(tuple(scale * p for p in points)) for name, points in DAMAGE_PER_KW.items()}
    known |= {_key(name): Damage(points) for name, points in settings.damage_per_kw.items()}
    known |= {
        _key(name): Damage.mix([known[_key(part)] for part in shares], list(shares.values()))
        for name, shares in settings.sector_mixes.items()
    }
    if _key(sector) not in known:
        raise InputError(
            f"{where}{': ' if where else ''}there is no sector '{sector}'. "
            f"{did_you_mean(_key(sector), known)} "
            "Your own sectors go under [consequence.damage_per_kw] in study.toml."
        )
    return known[_key(sector)]


def has_price(sector: str | None, settings: ConsequenceSettings) -> bool:
    known = map(_key, (*DAMAGE_PER_KW, *settings.damage_per_kw, *settings.sector_mixes))
    return settings.value_of_lost_load_per_kwh is not None or (sector is not None and _key(sector) in known)


def uses_default_damage(sector: str, settings: ConsequenceSettings) -> bool:
    """Whether any of this sector's price comes from the built-in figures."""
    mixes = {_key(name): shares for name, shares in settings.sector_mixes.items()}
    parts = {_key(part) for part in mixes.get(_key(sector), [sector])}
    return settings.value_of_lost_load_per_kwh is None and bool(
        (parts & DAMAGE_PER_KW.keys()) - set(map(_key, settings.damage_per_kw))
    )
