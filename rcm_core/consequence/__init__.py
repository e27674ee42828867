"""What an interruption of supply costs the customers."""

from rcm_core.consequence.damage import DAMAGE_PER_KW, DURATIONS_HOURS, Damage, interruption_cost

__all__ = ["DAMAGE_PER_KW", "DURATIONS_HOURS", "Damage", "interruption_cost"]
