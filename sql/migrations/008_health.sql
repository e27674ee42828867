ALTER TABLE history.maintenance_priorities ADD COLUMN action_before_finding VARCHAR;  -- Where an urgent finding has made the action inspect, what it would otherwise be. Planned work still stands.
-- history.asset_models.inspection_date: The date of its latest score, from an inspection or an oil test.
-- history.asset_models.inspected_score: That score: 1 less its health index over 100.

-- The condition of each asset in service, from the latest finding of each item. A single score counts as one item.
CREATE TABLE history.health_indices (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    asset_class VARCHAR,  -- Its class.
    health_index DOUBLE,  -- 100 as new, 0 worst, as last found; null without a finding.
    band VARCHAR,  -- The band of that index.
    data_availability DOUBLE,  -- The share of its checklist's weight that has a finding, 0 to 1.
    governing_item VARCHAR,  -- The governing item that sets the index, or else the item that lowers it most. Null for a single score, or when nothing lowers it.
    finding_date DATE,  -- The date of its latest finding.
    urgent_finding VARCHAR  -- What calls for action now: gas status 3, or a governing item at its worst.
);

-- The latest finding of each item, for the assets in service whose class has items.
CREATE TABLE history.health_items (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    item VARCHAR,  -- The item, as in health_weights.
    finding_date DATE,  -- When it was found.
    finding VARCHAR,  -- The grade or value, where a checklist or an oil test gives it.
    score DOUBLE,  -- 0 as new to 1 worst.
    weight DOUBLE  -- The weight that it has in this asset's index. An overall score has that of the items which it stands for.
);

-- The checklist of each class that has items, and how well each item predicts failures.
CREATE TABLE history.health_weights (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    item VARCHAR,  -- The item.
    basis VARCHAR,  -- Where its weight comes from: condition_items, inspections or built-in.
    governs BOOLEAN,  -- Whether an asset is at least as bad as this item.
    stated_weight DOUBLE,  -- Its weight.
    fitted_weight DOUBLE,  -- The weight that predicts failures best, with the same total; null with too few failures.
    hazard_ratio DOUBLE,  -- Of the item at its worst against as new, at the same age and other findings.
    low DOUBLE,  -- Lower 95% bound of that ratio.
    high DOUBLE  -- Upper 95% bound.
);

-- For each class with several items: whether fitted weights predict failures better than the stated ones, on assets that they were not fitted on.
CREATE TABLE history.health_weight_tests (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class.
    failures BIGINT,  -- Failures that came within five years of a finding.
    failures_needed BIGINT,  -- The fewest that allow a fit.
    gain DOUBLE,  -- Cross-validated log-likelihood with the fitted weights, less that with the stated ones.
    gain_error DOUBLE,  -- Its standard error.
    verdict VARCHAR,  -- better, no better, worse, or too few failures.
    weights_used VARCHAR  -- stated or fitted.
);

-- The expected number of assets in each health band, today and at the end of the plan.
CREATE TABLE history.health_outlook (
    run_id VARCHAR NOT NULL,
    asset_class VARCHAR,  -- The class; one with no finding at all is left out.
    state VARCHAR,  -- now (as last found), end_without_plan or end_with_plan.
    band VARCHAR,  -- The band; null for assets without a finding that are still there.
    lowest_index DOUBLE,  -- Where the band starts.
    assets DOUBLE  -- How many.
);

-- Each oil sample's diagnosis, from that sample and the earlier ones. Rows of one asset and day count as one sample.
CREATE TABLE history.oil_diagnoses (
    run_id VARCHAR NOT NULL,
    asset_id VARCHAR,  -- The asset.
    sample_date DATE,  -- When the sample was drawn.
    status BIGINT,  -- 1 normal, 2 possibly gassing, 3 probably gassing; null where no gas was measured.
    gas VARCHAR,  -- At status 2 or 3, the gas that is furthest above a limit of that status.
    test VARCHAR,  -- Which limit: level_90, level_95, rise or rate.
    value DOUBLE,  -- That level or rise in ppm, or rate in ppm a year.
    "limit" DOUBLE,  -- The limit.
    duval_zone VARCHAR,  -- PD, D1, D2, T1, T2, T3 or DT in Duval's triangle 1, at status 2 or 3 only.
    fault VARCHAR,  -- What that zone means.
    degree_of_polymerisation DOUBLE  -- Of the paper, from the furans. 200 is the usual end of its life.
);
