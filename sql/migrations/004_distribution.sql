-- Reliability of each feeder in the coming year, and of all together.
CREATE TABLE history.feeder_indices (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- The feeder, or system for all.
    customers BIGINT,  -- Its customers.
    average_mw DOUBLE,  -- Its average load.
    saifi DOUBLE,  -- Interruptions per customer and year.
    saidi_hours DOUBLE,  -- Hours without supply per customer and year.
    caidi_hours DOUBLE,  -- Mean length of an interruption.
    asai DOUBLE,  -- Share of the time that a customer has supply.
    eens_mwh DOUBLE,  -- Expected energy not served in a year.
    interruption_cost_per_year DOUBLE  -- What that costs the customers; null if any load has no price.
);

-- What each load point can expect in the coming year.
CREATE TABLE history.load_point_indices (
    run_id VARCHAR NOT NULL,
    load_point VARCHAR,  -- The load point.
    feeder VARCHAR,  -- The feeder that supplies it.
    sector VARCHAR,  -- Its customer type.
    customers BIGINT,  -- Its customers.
    average_mw DOUBLE,  -- Its average load.
    interruptions_per_year DOUBLE,  -- Its failure rate.
    mean_outage_hours DOUBLE,  -- Mean length of an interruption.
    outage_hours_per_year DOUBLE,  -- Its unavailability.
    eens_mwh DOUBLE,  -- Expected energy not served in a year.
    interruption_cost_per_year DOUBLE  -- What that costs its customers; null without a price.
);

-- Interruptions by feeder and customer sector.
CREATE TABLE history.feeder_sector_costs (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- The feeder.
    sector VARCHAR,  -- The customer type.
    customers BIGINT,  -- Its customers on this feeder.
    eens_mwh DOUBLE,  -- Their expected energy not served in a year.
    interruption_cost_per_year DOUBLE  -- What that costs them; null without a price.
);

-- The harm that each part of each section does, and its share of the system's.
CREATE TABLE history.feeder_components (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- The feeder.
    section VARCHAR,  -- The section.
    part VARCHAR,  -- conductor, transformer, breaker, fuse, or other for further assets of the register.
    component VARCHAR,  -- Its row in the components table, if it has one.
    placed_assets BIGINT,  -- Assets of the register that make it up.
    failures_per_year DOUBLE,  -- Their expected failures, and the stated rate of the rest.
    system_saifi DOUBLE,  -- What it adds to the system's SAIFI.
    system_saidi_hours DOUBLE,  -- What it adds to the system's SAIDI.
    eens_mwh DOUBLE,  -- Energy not served in a year because of it.
    interruption_cost_per_year DOUBLE,  -- What its failures cost the customers.
    saifi_share DOUBLE,  -- Its share of the system's SAIFI, 0 to 1.
    saidi_share DOUBLE,  -- Its share of the system's SAIDI.
    eens_share DOUBLE,  -- Its share of the system's energy not served.
    cost_share DOUBLE  -- Its share of the system's interruption cost.
);

-- The network as traced from the supply, with the harm that each section does.
CREATE TABLE history.feeder_sections (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- The feeder.
    section VARCHAR,  -- The section.
    upstream_section VARCHAR,  -- The section that feeds it; null at the supply.
    length_km DOUBLE,  -- Its length.
    protection VARCHAR,  -- breaker, fuse or none.
    disconnector VARCHAR,  -- Where it can be opened: from (the supply end), to, both or none.
    transformers BIGINT,  -- Its transformers.
    customers BIGINT,  -- Customers at its far node.
    has_tie BOOLEAN,  -- Whether a tie ends at that node.
    failures_per_year DOUBLE,  -- Failures of all its parts.
    eens_mwh DOUBLE,  -- Energy not served in a year because of them.
    interruption_cost_per_year DOUBLE  -- What they cost the customers.
);

-- What one failure of each asset on a section does to the customers.
CREATE TABLE history.network_consequences (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    feeder VARCHAR,  -- Its feeder.
    section VARCHAR,  -- Its section.
    part VARCHAR,  -- The part of the section that it is: conductor, transformer, breaker, fuse or other.
    customers_interrupted DOUBLE,  -- Customers who lose supply, on average.
    failure_outage_hours DOUBLE,  -- How long those who cannot be switched wait after a life-ending failure.
    failure_customer_hours DOUBLE,  -- Hours without supply after one, summed over the customers.
    failure_interruption_cost DOUBLE,  -- What one costs the customers.
    repair_outage_hours DOUBLE,  -- How long those who cannot be switched wait after a repaired failure.
    repair_customer_hours DOUBLE,  -- Hours without supply after one, summed over the customers.
    repair_interruption_cost DOUBLE  -- What one costs the customers.
);

-- Each feeder's reliability in each year of the plan, with its replacements and overhauls and without them.
CREATE TABLE history.feeder_outlook (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- The feeder, or system for all.
    year BIGINT,  -- Calendar year. Without a budget there is only the first.
    saifi DOUBLE,  -- Interruptions per customer, with the plan.
    saidi_hours DOUBLE,  -- Hours without supply per customer, with the plan.
    eens_mwh DOUBLE,  -- Energy not served, with the plan.
    interruption_cost_per_year DOUBLE,  -- Cost to the customers, with the plan.
    no_plan_saifi DOUBLE,  -- Interruptions per customer if assets are replaced only when they fail.
    no_plan_saidi_hours DOUBLE,  -- Hours without supply per customer in that case.
    no_plan_eens_mwh DOUBLE,  -- Energy not served in that case.
    no_plan_interruption_cost_per_year DOUBLE  -- Cost to the customers in that case.
);

-- Each feeder's inspection and maintenance policy by each method, at its exact long-run outcome.
CREATE TABLE history.feeder_policies (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- The feeder, with any that hang from it.
    method VARCHAR,  -- exact or ordinal.
    status VARCHAR,  -- optimal (proven), feasible (within the limits, not proven) or limit_not_met.
    interval_weeks BIGINT,  -- Time between inspections.
    cost_per_year DOUBLE,  -- Spend, and the cost of interruptions to the customers.
    spend_per_year DOUBLE,  -- Inspection, maintenance and repair.
    inspection_cost_per_year DOUBLE,  -- The inspections' part of the spend.
    maintenance_cost_per_year DOUBLE,  -- The minor and major jobs' part of the spend.
    saifi DOUBLE,  -- Interruptions per customer and year.
    saidi_hours DOUBLE,  -- Hours without supply per customer and year.
    unmaintained_cost_per_year DOUBLE,  -- The cost with neither inspection nor maintenance.
    unmaintained_spend_per_year DOUBLE,  -- The spend in that case.
    unmaintained_saifi DOUBLE,  -- SAIFI in that case.
    unmaintained_saidi_hours DOUBLE,  -- SAIDI in that case.
    cost_bound_per_year DOUBLE,  -- No policy within the limits, eased where unmet, costs less. Only exact has one.
    excess_over_exact DOUBLE,  -- Ordinal's cost over exact's, less 1; null if it misses a limit.
    simulated_cost_per_year DOUBLE,  -- The cost of ordinal's policy in its longer simulation.
    standard_error_per_year DOUBLE,  -- Standard error of that simulated cost.
    top_percent_probability DOUBLE  -- Chance that ordinal's draws hold one of the best 1% of the policies within the limits.
);

-- What each policy does about each component that deteriorates.
CREATE TABLE history.feeder_policy_actions (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- The feeder whose policy it is.
    method VARCHAR,  -- exact or ordinal.
    section VARCHAR,  -- The section.
    part VARCHAR,  -- conductor, transformer, breaker or fuse.
    component VARCHAR,  -- Its row in the components table.
    maintain_in_d1 BOOLEAN,  -- Whether slight deterioration gets minor maintenance.
    maintain_in_d2 BOOLEAN,  -- Whether severe deterioration gets major maintenance.
    minor_jobs_per_year DOUBLE,  -- Minor jobs in the long run.
    major_jobs_per_year DOUBLE,  -- Major jobs in the long run.
    failures_per_year DOUBLE,  -- Failures in the long run.
    unmaintained_failures_per_year DOUBLE  -- Failures without maintenance.
);

-- The cheapest policy at each inspection interval, whatever the limits.
CREATE TABLE history.feeder_interval_costs (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- The feeder.
    interval_weeks BIGINT,  -- Time between inspections.
    cost_per_year DOUBLE,  -- Spend, and the cost of interruptions to the customers.
    spend_per_year DOUBLE,  -- Inspection, maintenance and repair.
    saifi DOUBLE,  -- Interruptions per customer and year.
    saidi_hours DOUBLE  -- Hours without supply per customer and year.
);

-- The ordered performance curve: the policies that the ordinal method drew, cheapest first.
CREATE TABLE history.feeder_ordinal_curves (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- The feeder.
    rank BIGINT,  -- The draw's place; 1 is the cheapest.
    simulated_cost_per_year DOUBLE,  -- Its cost in the short simulation.
    within_limits BOOLEAN  -- Whether it met the limits there.
);

-- Each limit that no policy can meet. Limits rank as spend, SAIFI, SAIDI.
CREATE TABLE history.feeder_unmet_limits (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- The feeder.
    setting VARCHAR,  -- max_spend_per_year, max_saifi or max_saidi_hours.
    limit_value DOUBLE,  -- The limit, in the setting's unit.
    best_alone DOUBLE,  -- The best value that any policy reaches.
    best_within_other_limits DOUBLE  -- The best within the limits that rank before it.
);
