ALTER TABLE history.scenarios ADD COLUMN last_year BIGINT;  -- The last year of the case's plan.
ALTER TABLE history.scenarios ADD COLUMN total_spend DOUBLE;  -- The total of spend_by_year over those years, with what is proposed: work, inspections, maintenance and failures.
ALTER TABLE history.scenarios ADD COLUMN total_risk DOUBLE;  -- The risk that remains over those years.
-- history.scenarios.expected_failures_per_year: Of all assets in the coming year, at the case's planned inspection intervals and before any replacement or overhaul.
-- history.scenarios.risk_per_year: Their risk, on the same basis.
-- history.risk_by_budget.benefit: Present cost saved against no planned work. The search is quicker than a run's, so a run with this budget may do a little better.
