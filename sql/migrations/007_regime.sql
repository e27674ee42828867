ALTER TABLE history.notes ADD COLUMN at_stake DOUBLE;  -- For a warning, roughly the money over the plan's years that it bears on; null where nothing has a price. Warnings come first, the highest stake first.
ALTER TABLE history.data_findings ADD COLUMN is_warning BOOLEAN;  -- Whether it could change a decision, and so is also among the warnings in notes.

ALTER TABLE history.asset_models ADD COLUMN last_overhaul_date DATE;  -- Its latest overhaul on record.
ALTER TABLE history.asset_models ADD COLUMN effective_age_years DOUBLE;  -- Its age less the wear that overhauls undid. A later inspection supersedes that credit where scores are used.
ALTER TABLE history.asset_models ADD COLUMN overhaul_effect DOUBLE;  -- Share of the years of wear that an overhaul of it undoes: its own figure, or else its class's in overhaul_effects.
ALTER TABLE history.asset_models ADD COLUMN life_overhaul_factor DOUBLE;  -- How much that credit multiplies the life-ending hazard in the coming year.
ALTER TABLE history.asset_models ADD COLUMN repair_overhaul_factor DOUBLE;  -- How much it multiplies the repair rate.
ALTER TABLE history.asset_models ADD COLUMN inspection_factor DOUBLE;  -- How much its interval in inspection_intervals, in place of that under which the records were made, multiplies both hazards in the coming year.
-- history.asset_models.life_class_hazard: The class's life-ending hazard over the coming year, at its age. Times the three life factors and inspection_factor, it is the asset's own.

-- The effect of an overhaul in each class that has had one, or has a price for one.
CREATE TABLE history.overhaul_effects (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    overhauls BIGINT,  -- Its overhauls in work_history.
    prior_effect DOUBLE,  -- The share of the years of wear that one was taken to undo, before the records were read.
    prior_basis VARCHAR,  -- stated or built-in.
    effect DOUBLE,  -- The share that is used: the prior, weighed against the records.
    low DOUBLE,  -- Lower 95% bound; null where nothing was fitted.
    high DOUBLE,  -- Upper 95% bound.
    records_weight DOUBLE,  -- The share of the estimate that rests on the records, 0 to 1.
    evidence VARCHAR  -- What it was fitted from: scores, failures, or scores and failures; null for nothing.
);

ALTER TABLE history.inspection_intervals ADD COLUMN current_interval_years DOUBLE;  -- Today's interval; null for never.
ALTER TABLE history.inspection_intervals ADD COLUMN current_basis VARCHAR;  -- Where that comes from: stated, inspection dates, or none.
ALTER TABLE history.inspection_intervals ADD COLUMN detectable_share DOUBLE;  -- Share of its failures that start as a defect which an inspection can find.
ALTER TABLE history.inspection_intervals ADD COLUMN detectable_basis VARCHAR;  -- stated, built-in, worksheet (it gives no condition task) or scores (they foretold no failures).
-- history.inspection_intervals.interval_years: The asset's one interval, as it stands today. It shortens as the asset wears, and lengthens after an overhaul or replacement. Null where inspecting never pays and no rule demands it.
-- history.inspection_intervals.status: economic, shortest allowed, longest allowed, never pays, as today (nothing stated justifies a change) or feeder round (its feeder's policy sets it).
-- history.inspection_intervals.cost_per_year: Inspections, defects and failures in the coming year at that interval.

ALTER TABLE history.forecast ADD COLUMN replacement_spend DOUBLE;  -- The replacements' part of planned_spend.
ALTER TABLE history.forecast ADD COLUMN overhaul_spend DOUBLE;  -- The overhauls' part of it.
ALTER TABLE history.forecast ADD COLUMN inspection_spend DOUBLE;  -- Cost of the year's inspections.
ALTER TABLE history.forecast ADD COLUMN maintenance_spend DOUBLE;  -- Mending the defects that they find, and routine upkeep.
-- history.forecast.strategy: do_nothing (today's inspections and no planned work); the rest have the intervals of inspection_intervals: inspections_only, recommended (money is no limit), plan, age_limit, worst_in_class, oldest_first or worst_condition_first.
-- history.plan_comparison.strategy: As in forecast. The simple rules do the plan's mandatory work, and spend no more than it does.
-- history.plan_comparison.benefit: Present cost that the planned work saves, net of that cost, against none at the same inspection intervals.

-- What the utility is expected to pay in each year. Work on an asset that fails before its turn counts once, as a failure. Nothing is discounted.
CREATE TABLE history.spend_by_year (
    run_id VARCHAR NOT NULL,
    strategy VARCHAR,  -- do_nothing, and what is proposed: plan, or without a budget recommended, or without replacement costs inspections_only.
    year BIGINT,  -- The calendar year.
    replacement DOUBLE,  -- Planned replacements.
    overhaul DOUBLE,  -- Overhauls.
    inspection DOUBLE,  -- Inspections, and the feeders' rounds.
    maintenance DOUBLE,  -- Mending the defects that they find, and routine upkeep.
    failures DOUBLE,  -- Repairs and replacements after failure.
    total DOUBLE,  -- The sum of those five.
    feeder_parts DOUBLE  -- The part of the total that falls on parts of feeders which are not in the register, and so not in forecast.
);

-- The risk that the proposed work removes from the register's assets over the plan's years, by what removes it and what that rests on. The rows sum to the whole.
CREATE TABLE history.plan_savings (
    run_id VARCHAR NOT NULL,
    work VARCHAR,  -- replacement; then overhaul, on top of those; then inspection, on top of both.
    basis VARCHAR,  -- fitted (from the records), stated or built-in. A fitted effect counts as fitted only as far as the failure model is.
    risk_removed DOUBLE  -- Against doing nothing; negative where the work adds risk.
);

-- The risk that the same work removes if the effects of overhauls and inspections, as far as they are not fitted, are as assumed, half that, or nothing.
CREATE TABLE history.plan_sensitivity (
    run_id VARCHAR NOT NULL,
    assumed_effects DOUBLE,  -- 1, 0.5 or 0.
    do_nothing_risk DOUBLE,  -- The risk of the register's assets over the plan's years, with today's inspections and no planned work.
    risk_removed DOUBLE,  -- How much of that the work removes.
    low DOUBLE,  -- Lower end of its 90% range, allowing for chance, error in the fit and drift of the level.
    high DOUBLE  -- Its upper end.
);

-- history.feeder_outlook.saifi: Interruptions per customer with the plan: its work, its inspection intervals and the feeder's policy.
-- history.feeder_outlook.no_plan_saifi: Interruptions per customer with today's inspections, if assets are replaced only when they fail.
-- history.feeder_policies.saifi: Interruptions per customer and year at today's ages, before any replacement or overhaul. feeder_outlook has the path with those.
-- history.feeder_policies.unmaintained_cost_per_year: The cost without the feeder's round. Assets with an interval of their own keep it.
-- history.feeder_components.failures_per_year: Its failures a year as things stand, before the plan's inspections and work.
