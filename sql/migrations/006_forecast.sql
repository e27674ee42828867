ALTER TABLE history.notes ADD COLUMN is_warning BOOLEAN;  -- Whether it could change a decision, and so is on the first page.

ALTER TABLE history.class_models ADD COLUMN review_reason VARCHAR;  -- Why the model is no ground for letting the class's assets fail; null if it is.
ALTER TABLE history.class_models ADD COLUMN failures DOUBLE;  -- Failures of both kinds that the model rests on.
-- history.class_models.life_shape: Shape of the Weibull nearest to a new asset's life.
-- history.class_models.life_scale_years: Scale of that Weibull.
-- history.class_models.life_condition_strength: The log of the worst condition's hazard over the best's, as a share of that in the stated or built-in rates; 0 where scores are not used.
-- history.class_models.repair_shape: Shape of the power law nearest to a new asset's repairs.
-- history.class_models.model_basis: What the model is made of, and why.

ALTER TABLE history.asset_models ADD COLUMN age_assumed BOOLEAN;  -- Whether its install date is unknown, so that its age is the mean of the likely ones.
ALTER TABLE history.asset_models ADD COLUMN life_class_hazard DOUBLE;  -- The class's life-ending hazard over the coming year, at its age. Times the two life factors, it is the asset's own.
ALTER TABLE history.asset_models ADD COLUMN life_covariate_factor DOUBLE;  -- How much its covariates multiply the life-ending hazard.
ALTER TABLE history.asset_models ADD COLUMN new_repair_shape DOUBLE;  -- The shape of repairs of a typical asset in its place.
ALTER TABLE history.asset_models ADD COLUMN repair_class_hazard DOUBLE;  -- The class's repairs over the coming year at its age, per km where it has a length.
ALTER TABLE history.asset_models ADD COLUMN repair_covariate_factor DOUBLE;  -- How much its covariates multiply the repair rate.
-- history.asset_models.score: That score carried forward to today, or the likely one if it was never inspected.
-- history.asset_models.life_shape: Shape of the nearest Weibull: the one with its life-ending hazard over the coming year and over the coming ten. The plan uses the hazard itself.
-- history.asset_models.life_scale_years: Scale of that Weibull.
-- history.asset_models.new_life_shape: Shape of the Weibull nearest to the life of a typical asset in its place.
-- history.asset_models.life_condition_factor: How much its condition multiplies the life-ending hazard in the coming year.
-- history.asset_models.repair_shape: Shape of the nearest power law of its repairs, matched in the same way.
-- history.asset_models.expected_failures_per_year: The sum of those two, without major events; null without a model.

-- history.fit_points.curve: Against age: survival, hazard and repair_rate (their parts end in _early, _chance and _wear), and score. Against score: condition. Against year: life_level and repair_level.
-- history.fit_points.position: Age in years, the score, or the year.
-- history.fit_points.observed: Kaplan-Meier survival, mean score, observed rate at today's level, or a year's failures over those expected at today's level.

ALTER TABLE history.backtest_summary ADD COLUMN expected_low DOUBLE;  -- Lower end of the model's 90% range.
ALTER TABLE history.backtest_summary ADD COLUMN expected_high DOUBLE;  -- Its upper end.
ALTER TABLE history.backtest_summary ADD COLUMN previous_failures BIGINT;  -- Failures in as many years before the cut; null if the records are shorter.
ALTER TABLE history.backtest_summary ADD COLUMN capture_by_length DOUBLE;  -- Share on the top tenth of the length, among assets that have one.
ALTER TABLE history.backtest_summary ADD COLUMN capture_by_cost DOUBLE;  -- Share on the top tenth of the replacement cost, among assets that have one.
-- history.backtest_summary.ranking: model, age, class_and_age, latest_score or past_failures.
-- history.backtest_summary.expected_failures: Failures that the model expected, major events at their long-run rate included; null for the other rankings.
-- history.backtest_curve.ranking: As in backtest_summary.

ALTER TABLE history.maintenance_priorities ADD COLUMN age_assumed BOOLEAN;  -- Whether its install date is unknown, so that its age is the mean of the likely ones.
ALTER TABLE history.maintenance_priorities ADD COLUMN review_reason VARCHAR;  -- Why its model or costs are no ground for letting it fail; null if they are.
-- history.maintenance_priorities.rank: 1 is the highest risk. Assets without costs follow by expected failures, then those without a model by score and age.
-- history.replacement_times.typical_age_low_years: Approximate lower 95% bound of the typical age, from the model's uncertainty; null where a Weibull is stated and there is no fit.

-- The back-test from each of up to three starting dates, the latest first.
CREATE TABLE history.backtest_periods (
    run_id VARCHAR NOT NULL,
    cut_date DATE,  -- Nothing dated later reached the fit.
    end_date DATE,  -- The last day whose failures are counted.
    ranking VARCHAR,  -- As in backtest_summary.
    top_decile_capture DOUBLE,  -- Share of the period's failures that fell on the top tenth of the assets, 0 to 1.
    capture_by_length DOUBLE,  -- Share on the top tenth of the length, among assets that have one.
    capture_by_cost DOUBLE,  -- Share on the top tenth of the replacement cost, among assets that have one.
    expected_failures DOUBLE,  -- Failures that the model expected; null for the other rankings.
    expected_low DOUBLE,  -- Lower end of its 90% range.
    expected_high DOUBLE,  -- Its upper end.
    observed_failures BIGINT,  -- The period's failures of the assets in service at the cut.
    previous_failures BIGINT,  -- Failures in as many years before the cut; null if the records are shorter.
    assets BIGINT  -- Assets in service at the cut.
);

-- How much each covariate multiplies the hazard, in each class with enough failures to tell.
CREATE TABLE history.covariate_effects (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    kind VARCHAR,  -- life or repair.
    covariate VARCHAR,  -- The column.
    comparison VARCHAR,  -- One value against the rest, or a high number against a low one.
    hazard_ratio DOUBLE,  -- How many times as often the first fails, at the same age.
    low DOUBLE,  -- Lower 95% bound.
    high DOUBLE,  -- Upper 95% bound.
    used BOOLEAN  -- Whether it predicted left-out failures well enough to be in the model.
);

-- Each shape of wear-out that was tried for a priced class, and what it would mean for the plan.
CREATE TABLE history.life_shapes (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    shape VARCHAR,  -- Weibull, lognormal, gamma or Gompertz.
    log_likelihood DOUBLE,  -- With each failure left out in turn. Shapes within 2 of each other fit alike.
    used BOOLEAN,  -- Whether the model has it.
    best_age_years DOUBLE,  -- Best replacement age at the class's median costs; null when running to failure is best.
    assets_due BIGINT,  -- Assets that reach that age within the plan's years.
    changes_plan BOOLEAN  -- Whether it fits as well as the best, and changes the assets due by a third, and by 0.5% of the fleet's replacement cost.
);

-- Days with far more failures than the rest of the log allows. The failure models and the forecast leave them out.
CREATE TABLE history.major_events (
    run_id VARCHAR NOT NULL,
    day DATE,  -- The day.
    failures BIGINT,  -- Its failures.
    cost DOUBLE,  -- What they would cost today, at each class's mean consequence.
    failures_per_year DOUBLE,  -- Its failures over the years on record. The sum over all days is the long-run figure.
    cost_per_year DOUBLE  -- Its cost over the years on record.
);

-- 90% ranges of the forecast, for the first year and for all the plan's years. Major events are not in them.
CREATE TABLE history.forecast_ranges (
    run_id VARCHAR NOT NULL,
    strategy VARCHAR,  -- As in forecast.
    quantity VARCHAR,  -- failures, risk or failure_spend.
    first_year BIGINT,  -- The first year of the total.
    last_year BIGINT,  -- Its last.
    expected DOUBLE,  -- The sum of forecast over those years.
    low DOUBLE,  -- The outcome is below this one time in twenty, allowing for chance, error in the fit and drift of the level.
    high DOUBLE  -- It is above this one time in twenty.
);
