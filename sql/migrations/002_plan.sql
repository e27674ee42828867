-- The RCM class and task of each row of the failure_modes worksheet.
CREATE TABLE history.failure_mode_tasks (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class that has the mode; null for one asset's own.
    asset_id VARCHAR,  -- The one asset that has the mode.
    failure_mode VARCHAR,  -- How it fails.
    rcm_class VARCHAR,  -- critical, potentially_critical, commitment, economic or run_to_failure.
    task VARCHAR,  -- condition_based, time_based, failure_finding, redesign or none.
    task_interval_years DOUBLE  -- The task's interval, where the worksheet states one.
);

-- Each asset's RCM class, which is the highest among its failure modes.
CREATE TABLE history.rcm_classes (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    asset_class VARCHAR,  -- Its class of equipment.
    rcm_class VARCHAR,  -- critical, potentially_critical, commitment, economic or run_to_failure.
    failure_mode VARCHAR,  -- The mode that sets the RCM class.
    task VARCHAR,  -- That mode's task; failure_mode_tasks has those of the others.
    task_interval_years DOUBLE  -- The task's interval, where the worksheet states one.
);

-- Condition against importance. The map is a screen that ignores prices; the action is the recommendation.
CREATE TABLE history.decision_map (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- An asset that has been inspected and whose failure has a price.
    score DOUBLE,  -- Its condition today: 0 as new, 1 worst.
    importance DOUBLE,  -- Share of the fleet whose failure costs no more than this asset's.
    region VARCHAR,  -- no_action, corrective_only, maintain or replace.
    action VARCHAR  -- Its action in maintenance_priorities, which gives the reason.
);

-- Overhaul or replace, with no limit on money: each asset's strategies. Work is done at the start of a plan year.
CREATE TABLE history.rcmr_decisions (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    strategy VARCHAR,  -- no_overhaul; overhaul (overhauls chosen first, only for assets that can have one); joint (both chosen together).
    recommended BOOLEAN,  -- True for the joint strategy, whose present cost is the lowest.
    replace_after_years BIGINT,  -- Whole years that the asset stays; 0 is at once, and null is beyond the horizon.
    replace_year BIGINT,  -- The plan year at whose start it is replaced.
    overhaul_years INTEGER[],  -- Years with an overhaul; 1 is the coming year.
    euae DOUBLE,  -- Equivalent uniform annual expenses until the replacement, its price included. Null when replaced at once.
    present_cost DOUBLE,  -- Present cost of the asset and of new ones for ever after. Null at a discount rate of zero.
    saving DOUBLE,  -- Present cost saved against no_overhaul.
    acceptable_from_years BIGINT,  -- The fewest years kept for which the future worth cost advantage is not negative.
    remaining_life_cost DOUBLE,  -- Its yearly costs over the life that it has left without overhauls, valued at the end of the coming year.
    life_extension_years BIGINT,  -- Years that the overhauls add to a limited life.
    latest_year BIGINT,  -- The last plan year in which it may be replaced, with these overhauls.
    limited_by VARCHAR,  -- The input column that sets that year.
    horizon_years BIGINT,  -- How many years ahead the replacement was sought.
    new_unit_euac DOUBLE,  -- Lowest equivalent uniform annual cost of a new unit.
    new_unit_life_years BIGINT  -- The life that gives it; null when a new unit is best run to failure.
);

-- The working of rcmr_decisions year by year, for the assets of highest risk.
CREATE TABLE history.rcmr_years (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    strategy VARCHAR,  -- As in rcmr_decisions; joint alone for an asset that cannot be overhauled.
    years_kept BIGINT,  -- The row is about this year of the study, and about replacing at its end; 0 is now.
    overhauled BOOLEAN,  -- Whether the year begins with an overhaul.
    expected_failures DOUBLE,  -- Failure rate in the year, of both kinds.
    annual_cost DOUBLE,  -- Failures, overhaul, upkeep and losses. A life-ending failure counts at its cost above a planned replacement.
    market_value DOUBLE,  -- Resale value at the year's end.
    marginal_cost DOUBLE,  -- Cost of keeping it through this year; compare with new_unit_euac.
    fwca DOUBLE,  -- Future worth cost advantage of replacing then over keeping it until the last row.
    acceptable BOOLEAN,  -- Whether that advantage is not negative.
    present_cost DOUBLE  -- As in rcmr_decisions, if it is replaced at this year's end.
);

-- The budgeted plan: which work on which asset in which year. Replacements after failure are not in it.
CREATE TABLE history.capital_plan (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    asset_class VARCHAR,  -- Its class.
    year BIGINT,  -- The calendar year.
    action VARCHAR,  -- replace or overhaul.
    cost DOUBLE,  -- What it takes from that year's budget.
    benefit DOUBLE,  -- Present cost saved, net of the work's price, against no work in the plan's years. All on an asset's first row; mandatory work's can be negative.
    mandatory BOOLEAN,  -- Whether a life limit, a deadline or its RCM class forces work on the asset.
    recommended_action VARCHAR,  -- The asset's first work if money were no limit.
    recommended_year BIGINT,  -- The year of that work.
    reason VARCHAR  -- Why this work in this year.
);

-- The budgeted plan in one row.
CREATE TABLE history.capital_plan_summary (
    run_id VARCHAR NOT NULL,
    benefit DOUBLE,  -- Total benefit of the plan.
    benefit_bound DOUBLE,  -- No choice among the assets' alternatives within these budgets has more.
    gap DOUBLE,  -- Share of the bound that the plan may fall short by.
    cost DOUBLE,  -- Total cost of the plan, not discounted.
    budget DOUBLE,  -- Total of the yearly budgets.
    overspend DOUBLE,  -- Total by which mandatory work alone exceeds them.
    replacements BIGINT,  -- Planned replacements.
    overhauls BIGINT,  -- Planned overhauls.
    unfunded_assets BIGINT  -- Assets with work due in the plan's years that get none.
);

-- The budgeted plan, year by year.
CREATE TABLE history.capital_plan_years (
    run_id VARCHAR NOT NULL,
    year BIGINT,  -- The calendar year.
    budget DOUBLE,  -- Its budget.
    cost DOUBLE,  -- Cost of its planned work.
    mandatory_cost DOUBLE,  -- The part of that which is mandatory.
    overspend DOUBLE,  -- By how much mandatory work alone exceeds the budget.
    recommended_cost DOUBLE  -- Cost of the year's work if money were no limit.
);

-- Expected failures, work and spend by class and year. Replacements fail in their turn. Nothing is discounted.
CREATE TABLE history.forecast (
    run_id VARCHAR NOT NULL,
    strategy VARCHAR,  -- do_nothing, recommended (money is no limit), plan, oldest_first or worst_condition_first.
    asset_class VARCHAR,  -- The class.
    year BIGINT,  -- The calendar year.
    failure_replacements DOUBLE,  -- Life-ending failures, each followed by a replacement.
    repairs DOUBLE,  -- Repaired failures.
    planned_replacements DOUBLE,  -- Fewer than planned, since some assets fail before their turn.
    overhauls DOUBLE,  -- Likewise.
    planned_spend DOUBLE,  -- Expected cost of that planned work.
    failure_spend DOUBLE,  -- Direct cost of failures of both kinds, which is paid on top of the budget.
    risk DOUBLE  -- Whole cost of those failures, with interruption, safety and the environment.
);

-- The plan beside other ways to spend, as the fitted models expect them to turn out over the plan's years.
CREATE TABLE history.plan_comparison (
    run_id VARCHAR NOT NULL,
    strategy VARCHAR,  -- As in forecast. The two simple rules get the plan's yearly spend and do its mandatory work.
    cost DOUBLE,  -- Cost of the planned work, not discounted.
    benefit DOUBLE,  -- Present cost saved against doing nothing, net of that cost.
    expected_failures DOUBLE,  -- Failures of both kinds.
    failure_spend DOUBLE,  -- Their direct cost.
    risk DOUBLE,  -- Their whole cost.
    last_year_risk DOUBLE  -- The risk in the plan's last year.
);

-- Remaining risk against budget: the plan made again with every year's budget scaled.
CREATE TABLE history.risk_by_budget (
    run_id VARCHAR NOT NULL,
    budget_share DOUBLE,  -- Multiple of the stated budget.
    budget_per_year DOUBLE,  -- The mean yearly budget.
    cost DOUBLE,  -- Cost of the planned work; mandatory work is done on any budget.
    benefit DOUBLE,  -- Present cost saved against doing nothing.
    expected_failures DOUBLE,  -- Failures of both kinds over the plan's years.
    failure_spend DOUBLE,  -- Their direct cost.
    risk DOUBLE,  -- Their whole cost.
    last_year_risk DOUBLE  -- The risk in the plan's last year.
);
