-- The indices that the outage log shows, for the system and for each feeder in each year that it had an interruption.
CREATE TABLE history.observed_reliability (
    run_id VARCHAR NOT NULL,
    year BIGINT,  -- The calendar year in which the interruptions began, by the local clock.
    feeder VARCHAR,  -- The feeder, or system for the whole log.
    with_major_events BOOLEAN,  -- Whether major event days count.
    whole_year BOOLEAN,  -- False where the log covers only part of the year. The figures are then for that part, and not scaled up.
    days_covered BIGINT,  -- The days of the year that the log covers.
    saifi DOUBLE,  -- Interruptions per customer served; null where the customers served are not known.
    saidi_hours DOUBLE,  -- Hours without supply per customer served; null likewise.
    caidi_hours DOUBLE,  -- Mean hours of a customer's interruption.
    customers BIGINT,  -- Customers served.
    interruptions BIGINT,  -- Sustained interruptions. The steps of one outage on one feeder are one.
    customers_interrupted DOUBLE,  -- Customers cut off, summed over the interruptions.
    customer_hours DOUBLE,  -- Their hours without supply.
    threshold_hours DOUBLE  -- For the system: the daily SAIDI above which a day of this year is a major event.
);

-- The system's observed indices by cause.
CREATE TABLE history.observed_causes (
    run_id VARCHAR NOT NULL,
    year BIGINT,  -- As in observed_reliability.
    cause VARCHAR,  -- As the log has it; null where it is blank.
    cause_group VARCHAR,  -- equipment or substation, which asset work can reduce; vegetation, external, supply or planned, which it cannot; or unknown.
    with_major_events BOOLEAN,  -- Whether major event days count.
    whole_year BOOLEAN,  -- False where the log covers only part of the year.
    saifi DOUBLE,  -- What the cause adds to the system's SAIFI.
    saidi_hours DOUBLE,  -- What it adds to the system's SAIDI.
    caidi_hours DOUBLE,  -- Mean hours of a customer's interruption.
    saidi_share DOUBLE,  -- Its share of the year's SAIDI.
    interruptions BIGINT,  -- Sustained interruptions.
    customers_interrupted DOUBLE,  -- Customers cut off, summed over the interruptions.
    customer_hours DOUBLE  -- Their hours without supply.
);

-- The log's feeders from the worst, without major event days, over its last five whole years, or all of it if no year is whole.
CREATE TABLE history.worst_feeders (
    run_id VARCHAR NOT NULL,
    rank BIGINT,  -- 1 is the worst.
    feeder VARCHAR,  -- The feeder.
    ranked_by VARCHAR,  -- saidi_hours where every feeder has one, and otherwise customer_hours.
    first_year BIGINT,  -- The first year that counts.
    last_year BIGINT,  -- The last.
    customers BIGINT,  -- The feeder's own customers; null if they are not known.
    saifi DOUBLE,  -- Its mean yearly SAIFI; null without its customers or a whole year.
    saidi_hours DOUBLE,  -- Its mean yearly SAIDI; null likewise.
    interruptions BIGINT,  -- Sustained interruptions in all those years.
    customers_interrupted DOUBLE,  -- Customers cut off in all those years.
    customer_hours DOUBLE,  -- Their hours without supply.
    customer_hours_share DOUBLE,  -- Its share of the system's.
    equipment_share DOUBLE  -- The share of its customer-hours that is known to come from equipment or substations.
);

-- The feeder model beside the outage log's last five whole years, without major event days, planned outages, loss of supply and substation faults.
CREATE TABLE history.feeder_comparison (
    run_id VARCHAR NOT NULL,
    feeder VARCHAR,  -- A feeder that leaves the supply, with any that hang from it; or system for all that the log has.
    customers BIGINT,  -- Those of its load points.
    first_year BIGINT,  -- The first year that counts.
    last_year BIGINT,  -- The last.
    interruptions BIGINT,  -- Those logged in all the years; null for a feeder that the log does not have.
    observed_saifi DOUBLE,  -- The log's yearly mean.
    predicted_saifi DOUBLE,  -- The model's, unscaled.
    scaled_saifi DOUBLE,  -- The model's once scaled. The other results use it only with reliability.scale_model.
    observed_saidi_hours DOUBLE,  -- The log's yearly mean.
    predicted_saidi_hours DOUBLE,  -- The model's, unscaled.
    scaled_saidi_hours DOUBLE,  -- The model's once scaled.
    rate_factor DOUBLE,  -- What scaling multiplies the stated failure rates by. Assets with their own failure model keep it.
    duration_factor DOUBLE,  -- What it multiplies repair and switching times by.
    own_weight DOUBLE  -- The weight of the feeder's own record in its scaled SAIFI, from 0 to 1. The rest is the system's.
);

-- How well each feeder's indices were foretold in the log's later years, each from the whole years before it.
CREATE TABLE history.reliability_backtest (
    run_id VARCHAR NOT NULL,
    method VARCHAR,  -- model, scaled_model, or past_mean for the feeder's own.
    first_year BIGINT,  -- The first year tested.
    last_year BIGINT,  -- The last.
    feeders BIGINT,  -- Feeders tested.
    saifi_error DOUBLE,  -- Root mean square error of a feeder's SAIFI in a year, weighted by customers.
    saidi_error_hours DOUBLE,  -- The same for SAIDI.
    predicted_saifi DOUBLE,  -- The mean over those feeders and years.
    observed_saifi DOUBLE,  -- What the log has for it.
    predicted_saidi_hours DOUBLE,  -- The mean over those feeders and years.
    observed_saidi_hours DOUBLE  -- What the log has for it.
);

ALTER TABLE history.major_events ADD COLUMN customer_hours DOUBLE;  -- Of the interruptions that began on a major event day of the outage log; null for a day that only its failures made one.
ALTER TABLE history.major_events ADD COLUMN saidi_hours DOUBLE;  -- That day's SAIDI.
ALTER TABLE history.major_events ADD COLUMN threshold_hours DOUBLE;  -- The threshold that it passed, by the 2.5 beta method.
-- history.major_events.failures: Its failures that the failure models leave out; null without a register.
-- history.major_events: Days with far more failures than the rest of the failure log allows, or a SAIDI above the outage log's threshold. The failure models and the forecast leave them out.
