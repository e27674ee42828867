-- The generating units, as the scheduling used them.
CREATE TABLE history.generating_units (
    run_id VARCHAR NOT NULL,
    unit_id VARCHAR,  -- The unit.
    plant VARCHAR,  -- Its plant.
    capacity_mw DOUBLE,  -- Its full output.
    forced_outage_rate DOUBLE,  -- Probability that it is wholly out.
    outage_rate_basis VARCHAR,  -- Where that rate came from.
    maintenance_weeks BIGINT  -- Length of its planned outage, in whole weeks.
);

-- Each method's planned outages. A method that found no schedule has no rows.
CREATE TABLE history.generator_schedule (
    run_id VARCHAR NOT NULL,
    method VARCHAR,  -- The scheduling method; fixed is the planner's own schedule.
    unit_id VARCHAR,  -- The unit.
    start_week BIGINT,  -- First week of work. Week 1 starts on the first day of the load.
    end_week BIGINT,  -- Last week of work.
    start_date DATE,  -- First day of the first week.
    end_date DATE,  -- Last day of the last week.
    capacity_mw DOUBLE,  -- The unit's full output.
    fixed BOOLEAN  -- Whether the start was given in fixed_start_week.
);

-- The year's adequacy under each method's schedule.
CREATE TABLE history.adequacy_summary (
    run_id VARCHAR NOT NULL,
    method VARCHAR,  -- The scheduling method; none is without maintenance, and fixed the planner's own schedule.
    status VARCHAR,  -- ok, or the unit and limit that left the method without a schedule.
    recommended BOOLEAN,  -- The schedule in the report: the planner's own, or else the best that keeps the most limits.
    lole_days DOUBLE,  -- Loss of load expectation: days in the year with capacity below the daily peak.
    lole_hours DOUBLE,  -- Expected hours in the year with capacity below the load. Needs hourly loads.
    eens_mwh DOUBLE,  -- Expected energy not served in the year. Needs hourly loads.
    p_health DOUBLE,  -- Share of daily peaks that are met even without the largest available unit.
    p_margin DOUBLE,  -- Share of daily peaks that are met, but not without that unit.
    p_risk DOUBLE,  -- Share of daily peaks that are not met.
    weeks_breaking_limits BIGINT,  -- Weeks with maintenance that break any limit in the settings.
    objective VARCHAR,  -- What the optimal method sought: lole, health or squared_reserve.
    objective_value DOUBLE,  -- That objective under this schedule: in days, as a probability, or in MW squared.
    objective_bound DOUBLE,  -- No schedule within the limits is better: a lower bound, or for health an upper one.
    proven_optimal BOOLEAN,  -- Whether the optimal method's schedule meets its bound.
    time_limit_reached BOOLEAN  -- Whether time_limit_s cut the optimal method's search short.
);

-- Each week's adequacy under each method's schedule.
CREATE TABLE history.weekly_adequacy (
    run_id VARCHAR NOT NULL,
    method VARCHAR,  -- The scheduling method, as in adequacy_summary.
    week BIGINT,  -- The week, from 1 to 52.
    start_date DATE,  -- Its first day.
    days BIGINT,  -- Its length: 7, or up to 9 for the last week.
    peak_mw DOUBLE,  -- Its highest load.
    units_out BIGINT,  -- Units out for maintenance.
    capacity_out_mw DOUBLE,  -- Their capacity.
    reserve_mw DOUBLE,  -- Capacity in service less the peak.
    lole_days DOUBLE,  -- Expected days in the week with capacity below the daily peak.
    lole_hours DOUBLE,  -- Expected hours in the week with capacity below the load. Needs hourly loads.
    eens_mwh DOUBLE,  -- Expected energy not served in the week. Needs hourly loads.
    p_health DOUBLE,  -- Share of its daily peaks that are met even without the largest available unit.
    p_margin DOUBLE,  -- Share that are met, but not without that unit.
    p_risk DOUBLE,  -- Share that are not met.
    limits_broken VARCHAR  -- The limits that the week breaks, with or without maintenance.
);

-- The recommended generator schedule with one input changed at a time.
CREATE TABLE history.generation_sensitivity (
    run_id VARCHAR NOT NULL,
    parameter VARCHAR,  -- What was changed: peak_mw, forced_outage_rate, or a limit in the settings.
    unit_id VARCHAR,  -- The unit whose outage rate was changed.
    base_value DOUBLE,  -- Its value in the study.
    value DOUBLE,  -- Its value in this case.
    status VARCHAR,  -- ok, or why the case has no schedule.
    same_schedule_lole_days DOUBLE,  -- The year's LOLE if the recommended schedule is kept.
    lole_days DOUBLE,  -- The year's LOLE after scheduling again by the same method, with a shorter search.
    p_health DOUBLE,  -- Probability of health after scheduling again.
    time_limit_reached BOOLEAN  -- Whether time_limit_s cut this case short.
);
