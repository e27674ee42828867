-- One row per run, finished or not.
CREATE TABLE history.runs (
    run_id VARCHAR PRIMARY KEY,  -- Identifier of the run: its start in UTC, and a random suffix.
    status VARCHAR NOT NULL,  -- finished, failed or interrupted. Only a finished run has results.
    started_at TIMESTAMP NOT NULL,  -- When it started, in UTC.
    finished_at TIMESTAMP,  -- When it was written to this file, in UTC.
    product_version VARCHAR,  -- Version of rcm that made it.
    study_name VARCHAR,  -- Name of the study.
    as_of DATE,  -- Nothing dated later was used.
    currency VARCHAR,  -- Currency of every amount of money in the run.
    settings VARCHAR,  -- Every setting as JSON, defaults included.
    input_hashes VARCHAR,  -- SHA-256 of each input file, as a JSON object by file name.
    error VARCHAR  -- Why it did not finish.
);

-- Which stored copy of each input table a run used.
CREATE TABLE history.input_tables (
    run_id VARCHAR NOT NULL,
    table_name VARCHAR,  -- The input table.
    content_hash VARCHAR  -- Key of its rows in the table of that name in the schema inputs.
);

-- The files read. Rows read = rows used + rows set aside.
CREATE TABLE history.input_files (
    run_id VARCHAR NOT NULL,
    table_name VARCHAR,  -- The input table.
    file VARCHAR,  -- The file that it came from.
    sha256 VARCHAR,  -- Hash of the file's bytes.
    rows_read BIGINT,  -- Data rows in the file.
    rows_used BIGINT,  -- Rows that reached the analyses.
    rows_set_aside BIGINT  -- Rows listed in rejected_rows.
);

-- Every input row that was set aside.
CREATE TABLE history.rejected_rows (
    run_id VARCHAR NOT NULL,
    table_name VARCHAR,  -- The input table.
    file VARCHAR,  -- The file that holds the row.
    row_number BIGINT,  -- Its row as an editor or spreadsheet shows it.
    column_name VARCHAR,  -- The column at fault.
    value VARCHAR,  -- What that cell held.
    reason VARCHAR,  -- Why it was set aside, and the remedy.
    kind VARCHAR  -- invalid, excluded (on purpose) or out_of_period.
);

-- What the checks noticed about the inputs.
CREATE TABLE history.data_findings (
    run_id VARCHAR NOT NULL,
    finding VARCHAR,  -- Short name of the check.
    table_name VARCHAR,  -- The input table.
    rows_affected BIGINT,  -- How many rows it concerns.
    description VARCHAR,  -- What was found.
    action_taken VARCHAR  -- What was done about it.
);

-- Which analyses ran, and what the others lacked.
CREATE TABLE history.analyses (
    run_id VARCHAR NOT NULL,
    analysis VARCHAR,  -- Short name of the analysis.
    title VARCHAR,  -- Its name in the report.
    status VARCHAR,  -- done or skipped.
    lacks VARCHAR  -- Why it was skipped.
);

-- Assumptions and limits that bear on the results.
CREATE TABLE history.notes (
    run_id VARCHAR NOT NULL,
    topic VARCHAR,  -- The part of the plan that it bears on.
    note VARCHAR  -- The assumption or limit.
);

-- Maximum-likelihood Weibull of each class's life-ending failures, from the records alone.
CREATE TABLE history.weibull_fits (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    status VARCHAR,  -- ok, or why there is no estimate.
    failures DOUBLE,  -- Life-ending failures in the records.
    shape DOUBLE,  -- Above 1, the failure rate rises with age.
    scale DOUBLE,  -- Years by which 63% have failed; with covariates, where they are all zero.
    shape_low DOUBLE,  -- Lower 95% bound of the shape.
    shape_high DOUBLE,  -- Upper 95% bound of the shape.
    scale_low DOUBLE,  -- Lower 95% bound of the scale, in years.
    scale_high DOUBLE,  -- Upper 95% bound of the scale, in years.
    log_likelihood DOUBLE,  -- At the estimate.
    fit_p_value DOUBLE,  -- Chi-square test over age bands; small means a poor fit. Null below 20 failures, and with intervals or covariates.
    median_rank_shape DOUBLE,  -- Shape by median-rank regression; null with late entry, intervals or covariates.
    median_rank_scale DOUBLE,  -- Scale by median-rank regression, in years.
    covariates STRUCT(name VARCHAR, coefficient DOUBLE, standard_error DOUBLE)[]  -- Log hazard ratio per unit of each covariate.
);

-- Power law of each class's repaired failures, from the records alone: (age / scale) ^ shape per unit or km.
CREATE TABLE history.repair_fits (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    status VARCHAR,  -- ok, or why there is no estimate.
    failures DOUBLE,  -- Repaired failures in the records.
    shape DOUBLE,  -- Above 1, repairs become more frequent with age.
    scale DOUBLE,  -- Years by which one repair is expected of a unit or a km.
    shape_low DOUBLE,  -- Lower 95% bound of the shape, allowing for repairs that cluster on assets.
    shape_high DOUBLE,  -- Upper 95% bound of the shape.
    scale_low DOUBLE,  -- Lower 95% bound of the scale, in years.
    scale_high DOUBLE,  -- Upper 95% bound of the scale, in years.
    log_likelihood DOUBLE,  -- Poisson log-likelihood at the estimate, less the terms in length.
    fit_p_value DOUBLE  -- Chi-square test over age bands. Clustered repairs make it too small.
);

-- Failure rate against condition score, for each inspected class.
CREATE TABLE history.condition_fits (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    status VARCHAR,  -- ok, or why the records alone give no curve.
    failures DOUBLE,  -- Failures that came after an inspection.
    fitted_rate_best DOUBLE,  -- Failures a year (per km for repairs of lines) at score 0, from the records alone.
    fitted_rate_average DOUBLE,  -- The same at score 0.5.
    fitted_rate_worst DOUBLE,  -- The same at score 1.
    leans_on VARCHAR,  -- The curve that stands in for missing records: stated, default or generic.
    average_to_best_ratio DOUBLE,  -- Rate at score 0.5 over that at 0, in the curve that the plan uses.
    worst_to_best_ratio DOUBLE  -- Rate at score 1 over that at 0, in the curve that the plan uses.
);

-- The curves that the plan uses for each class: the records, leaning on stated or default parameters.
CREATE TABLE history.class_models (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    assets_in_service BIGINT,  -- Its assets in service.
    per_km BOOLEAN,  -- Whether its repair curve is per km.
    life_shape DOUBLE,  -- Weibull shape of the life.
    life_scale_years DOUBLE,  -- Weibull scale of the life.
    life_records_weight DOUBLE,  -- Share of that curve that rests on the records, 0 to 1.
    life_condition_strength DOUBLE,  -- 1 where scores move the hazard as the condition curve says, 0 where they tell nothing.
    repair_shape DOUBLE,  -- Shape of the power law of repairs.
    repair_scale_years DOUBLE,  -- Its scale.
    repair_records_weight DOUBLE,  -- Share of that curve that rests on the records, 0 to 1.
    repair_condition_strength DOUBLE,  -- The strength of scores, for repairs.
    frailty_variance DOUBLE,  -- Variance of the assets' own multipliers of the repair rate.
    score_trend_basis VARCHAR,  -- Source of the typical score by age: fitted, default or none.
    model_basis VARCHAR  -- The evidence used.
);

-- Points for drawing each class's curves over its records.
CREATE TABLE history.fit_points (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    curve VARCHAR,  -- survival, repair_rate or score, all against age; or condition, the rate against score.
    position DOUBLE,  -- Age in years, or the score.
    fitted DOUBLE,  -- The plan's curve there; null on rows of observations.
    observed DOUBLE,  -- Kaplan-Meier survival, observed rate or mean score.
    observed_low DOUBLE,  -- Lower 95% bound; for scores, the 10th percentile.
    observed_high DOUBLE  -- Upper 95% bound; for scores, the 90th percentile.
);

-- The failure model of each asset in service.
CREATE TABLE history.asset_models (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    asset_class VARCHAR,  -- Its class.
    age_years DOUBLE,  -- Its age.
    length_km DOUBLE,  -- Its length, or its class's median where it has none.
    inspection_date DATE,  -- Its latest inspection.
    inspected_score DOUBLE,  -- The score then: 0 as new, 1 worst.
    score DOUBLE,  -- That score carried forward to today, or the typical one if it was never inspected.
    repairs BIGINT,  -- Its repaired failures on record.
    life_shape DOUBLE,  -- Weibull shape of its life from today on; once inspected, steeper than its class's.
    life_scale_years DOUBLE,  -- Weibull scale of its life, in its condition.
    new_life_shape DOUBLE,  -- The shape of a typical asset in its place.
    new_life_scale_years DOUBLE,  -- The scale of that asset.
    life_condition_factor DOUBLE,  -- How much its condition multiplies the life-ending hazard.
    repair_shape DOUBLE,  -- Shape of the power law of its repairs.
    repair_scale_years DOUBLE,  -- Scale of that law, with its length, condition and history.
    new_repair_scale_years DOUBLE,  -- The scale of a typical asset of its length.
    repair_condition_factor DOUBLE,  -- How much its condition multiplies the repair rate.
    history_factor DOUBLE,  -- How much its own repairs multiply the repair rate.
    failure_probability DOUBLE,  -- Chance of a life-ending failure in the coming year.
    expected_repairs_per_year DOUBLE,  -- Repaired failures expected in the coming year.
    expected_failures_per_year DOUBLE,  -- The sum of those two; null without a model.
    model_basis VARCHAR  -- The evidence used.
);

-- How a ranking made some years ago fared against the failures since.
CREATE TABLE history.backtest_summary (
    run_id VARCHAR NOT NULL,
    ranking VARCHAR,  -- model, or age alone.
    top_decile_capture DOUBLE,  -- Share of the later failures that fell on the top tenth, 0 to 1.
    expected_failures DOUBLE,  -- Failures that the model expected; null for age, which expects none.
    observed_failures BIGINT,  -- Later failures of the assets then in service.
    assets BIGINT,  -- Assets then in service.
    cut_date DATE  -- Nothing dated later reached the fit.
);

-- Expected against observed failures in the back-test, by class.
CREATE TABLE history.backtest_classes (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    assets BIGINT,  -- Its assets in service at the cut.
    expected_failures DOUBLE,  -- Failures that the model expected; null where it had no estimate.
    observed_failures BIGINT  -- Failures that happened.
);

-- The back-test's share of failures caught, against the share of assets taken from the top.
CREATE TABLE history.backtest_curve (
    run_id VARCHAR NOT NULL,
    ranking VARCHAR,  -- model, or age alone.
    share_of_assets DOUBLE,  -- From 0 to 1.
    share_of_failures DOUBLE  -- From 0 to 1.
);

-- What one failure of each asset costs. A null part is not known, and counts as nothing.
CREATE TABLE history.consequences (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    load_kw DOUBLE,  -- Load stated for it.
    sector VARCHAR,  -- Sector of that load.
    outage_hours DOUBLE,  -- Outage after a life-ending failure.
    repair_outage_hours DOUBLE,  -- Outage after a repaired failure.
    safety_and_environment_cost DOUBLE,  -- Stated safety and environmental cost of any failure.
    failure_direct_cost DOUBLE,  -- Emergency replacement.
    failure_interruption_cost DOUBLE,  -- Customers' loss in a life-ending failure.
    failure_consequence_cost DOUBLE,  -- Whole cost of a life-ending failure.
    repair_direct_cost DOUBLE,  -- The repair.
    repair_interruption_cost DOUBLE,  -- Customers' loss in a repaired failure.
    repair_consequence_cost DOUBLE,  -- Whole cost of a repaired failure.
    consequence_cost DOUBLE,  -- The two whole costs, weighted by how likely each is in the coming year.
    consequence_basis VARCHAR  -- Where the figures come from, and what is missing.
);

-- The best age at which to replace each asset, with no overhaul and no limit on spending.
-- Classes in failure_rates are in rcmr_decisions only.
CREATE TABLE history.replacement_times (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    policy VARCHAR,  -- age, block, minimal-repair or single-failure.
    age_years DOUBLE,  -- Its own best age, allowing for condition and history; null when running to failure is best.
    years_left DOUBLE,  -- Years until then; 0 if that age has passed.
    due_year BIGINT,  -- The plan year whose start is nearest to that.
    replacement_cost DOUBLE,  -- Cost of the planned replacement.
    cost_per_year DOUBLE,  -- Level yearly cost of a typical asset in its place and of its successors, under the policy.
    run_to_failure_cost_per_year DOUBLE,  -- The same with no planned replacement.
    typical_age_years DOUBLE,  -- Best age of that typical asset.
    reliability DOUBLE,  -- Chance that it reaches that age without failing.
    near_best_from_years DOUBLE,  -- Lowest typical age that costs within 2% of the best.
    near_best_to_years DOUBLE,  -- Highest such age; null when even running to failure does.
    typical_age_low_years DOUBLE,  -- Lower 95% bound of the typical age, from the fit's uncertainty; null without a fit.
    typical_age_high_years DOUBLE  -- Upper bound; null also when running to failure is within the uncertainty.
);

-- The best interval between inspections of each asset.
CREATE TABLE history.inspection_intervals (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    interval_years DOUBLE,  -- Null where inspecting never pays and no rule demands it.
    inspection_cost DOUBLE,  -- Cost of one inspection.
    status VARCHAR,  -- economic, shortest allowed, longest allowed or never pays.
    cost_per_year DOUBLE,  -- Inspections, defects and failures at that interval.
    uninspected_cost_per_year DOUBLE,  -- The same with no inspections.
    next_inspection_date DATE  -- One interval after the last inspection, or at once if that has passed.
);

-- Every asset in service, ranked by risk, with one action and one reason.
CREATE TABLE history.maintenance_priorities (
    run_id VARCHAR NOT NULL,
    rank BIGINT,  -- 1 is the highest risk. Assets without costs follow by expected failures, then those without a model.
    asset_id VARCHAR,  -- The asset.
    asset_class VARCHAR,  -- Its class.
    site VARCHAR,  -- Its site.
    feeder VARCHAR,  -- Its feeder.
    age_years DOUBLE,  -- Its age.
    score DOUBLE,  -- Its condition today: 0 as new, 1 worst.
    expected_failures_per_year DOUBLE,  -- In the coming year.
    consequence_cost DOUBLE,  -- Cost of one failure.
    risk_per_year DOUBLE,  -- Expected failures times consequence.
    action VARCHAR,  -- replace or overhaul (in the coming year), plan_replacement or plan_overhaul (later in the plan), defer (due, but not funded), redesign, maintain, inspect, monitor, run_to_failure, review or gather_data.
    action_year BIGINT,  -- The plan year of the action.
    action_cost DOUBLE,  -- What the action costs in that year.
    reason VARCHAR,  -- Why it ranks there, and why that action.
    model_basis VARCHAR,  -- The evidence behind the expected failures.
    latitude DOUBLE,  -- Degrees north.
    longitude DOUBLE  -- Degrees east.
);

-- Assets counted by likelihood and consequence.
CREATE TABLE history.risk_matrix (
    run_id VARCHAR NOT NULL,
    state VARCHAR,  -- now; after_plan (the coming year, with its planned work done); end_without_plan and end_with_plan (the plan's last year).
    likelihood_band BIGINT,  -- 1 (rare) to 5.
    consequence_band BIGINT,  -- 1 (slight) to 5.
    failures_per_year_from DOUBLE,  -- Lower edge of the likelihood band.
    consequence_cost_from DOUBLE,  -- Lower edge of the consequence band.
    assets BIGINT,  -- Assets in the cell.
    risk_per_year DOUBLE  -- Their total risk.
);
