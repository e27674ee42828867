-- The what-if cases of a run side by side, with the run itself as the case named base.
CREATE TABLE history.scenarios (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR,  -- Name of the case.
    position BIGINT,  -- Its place in study.toml; base is 0.
    changes VARCHAR,  -- The settings in which it differs from the run, as a JSON object.
    status VARCHAR,  -- ok, or why the case has no results.
    caveat VARCHAR,  -- What qualifies its results: a search cut short, a limit or budget not kept, or no schedule.
    expected_failures_per_year DOUBLE,  -- Of all assets, in the coming year.
    risk_per_year DOUBLE,  -- Of all assets, in the coming year.
    next_year_assets BIGINT,  -- Assets replaced or overhauled in the coming year.
    next_year_cost DOUBLE,  -- What that work costs.
    next_year_assets_kept BIGINT,  -- How many of them have the same work in base.
    plan_cost DOUBLE,  -- Total cost of the budgeted plan, not discounted.
    plan_benefit DOUBLE,  -- Its benefit, at this case's own prices and discount rate.
    last_year_risk DOUBLE,  -- The risk that remains in the plan's last year.
    lole_days DOUBLE,  -- Loss of load expectation under the recommended generator schedule.
    feeder_cost_per_year DOUBLE  -- Spend and interruption cost of the best policies of all feeders.
);

-- Every decision that the run or one of its what-if cases takes, and how many cases share it.
CREATE TABLE history.scenario_decisions (
    run_id VARCHAR NOT NULL,
    kind VARCHAR,  -- next_year_work, planned_work (in any year of the plan), top_risk (the top tenth), generator_outage or feeder_interval.
    subject_id VARCHAR,  -- The asset, generating unit or feeder.
    decision VARCHAR,  -- What is decided for it.
    in_base BOOLEAN,  -- Whether the run itself decides so.
    cases_agreeing BIGINT,  -- How many of the cases with results decide so, base aside.
    holds_in_every_case BOOLEAN,  -- Whether the run and all those cases decide so.
    differs_in VARCHAR[]  -- The cases with results that decide otherwise.
);

-- Each asset's rank and action in each what-if case.
CREATE TABLE history.scenario_priorities (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR,  -- The case.
    asset_id VARCHAR,  -- The asset.
    rank BIGINT,  -- 1 is the highest risk.
    expected_failures_per_year DOUBLE,  -- In the coming year.
    risk_per_year DOUBLE,  -- Expected failures times consequence.
    action VARCHAR,  -- As in maintenance_priorities.
    action_year BIGINT,  -- The plan year of the action.
    action_cost DOUBLE  -- What the action costs in that year.
);

-- The budgeted plan of each what-if case.
CREATE TABLE history.scenario_capital_plan (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR,  -- The case.
    asset_id VARCHAR,  -- The asset.
    year BIGINT,  -- The calendar year.
    action VARCHAR,  -- replace or overhaul.
    cost DOUBLE,  -- What it takes from that year's budget.
    benefit DOUBLE  -- As in capital_plan.
);

-- The recommended generator schedule of each what-if case.
CREATE TABLE history.scenario_generator_schedule (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR,  -- The case.
    method VARCHAR,  -- The method that found it.
    unit_id VARCHAR,  -- The unit.
    start_week BIGINT,  -- First week of work.
    end_week BIGINT  -- Last week of work.
);

-- Each feeder's best policy in each what-if case, by the exact method.
CREATE TABLE history.scenario_feeder_policies (
    run_id VARCHAR NOT NULL,
    scenario VARCHAR,  -- The case.
    feeder VARCHAR,  -- The feeder.
    status VARCHAR,  -- As in feeder_policies.
    interval_weeks BIGINT,  -- Time between inspections.
    cost_per_year DOUBLE,  -- Spend, and the cost of interruptions to the customers.
    saifi DOUBLE,  -- Interruptions per customer and year.
    saidi_hours DOUBLE  -- Hours without supply per customer and year.
);
