-- The adequacy of each year of load under each method's schedule. Their mean is in adequacy_summary.
CREATE TABLE history.weather_years (
    run_id VARCHAR NOT NULL,
    method VARCHAR,  -- The scheduling method, as in adequacy_summary.
    start_date DATE,  -- The year's first day, as the load table dates it.
    end_date DATE,  -- Its last day.
    load_factor DOUBLE,  -- What its loads were multiplied by, for load_growth and load_scale.
    peak_mw DOUBLE,  -- Its highest load after that.
    net_peak_mw DOUBLE,  -- Its highest load less wind and solar output.
    lole_days DOUBLE,  -- Expected days with capacity below the daily peak, if the year scheduled is like this one.
    lole_hours DOUBLE,  -- Expected hours with capacity below the load. Needs hourly loads.
    eens_mwh DOUBLE,  -- Expected energy not served. Needs hourly loads.
    p_health DOUBLE  -- Share of its daily peaks that are met even without the largest available unit.
);

ALTER TABLE history.weekly_adequacy ADD COLUMN gross_peak_mw DOUBLE;  -- As peak_mw, before wind and solar output is taken off; null without any.
ALTER TABLE history.weekly_adequacy ADD COLUMN highest_peak_mw DOUBLE;  -- The highest of the weather years' peaks, of which peak_mw is the mean; null for one year.
-- history.weekly_adequacy.peak_mw: Its highest load, less any wind and solar output. With weather years, this and the indices are the means over the years.
-- history.generator_schedule.start_week: First week of work. Week 1 starts on the first day of the year scheduled.
