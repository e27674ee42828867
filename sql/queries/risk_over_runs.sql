/* How has the fleet's risk moved from run to run? */
WITH idle AS (
    SELECT run_id, round(sum(risk)) AS risk_doing_nothing FROM history.forecast WHERE strategy = 'do_nothing'
    GROUP BY run_id, year QUALIFY year = min(year) OVER (PARTITION BY run_id)
)
SELECT run_id, as_of, count(*) AS assets, round(sum(expected_failures_per_year), 1) AS expected_failures_per_year,
       round(sum(risk_per_year)) AS risk_per_year, risk_doing_nothing
FROM runs JOIN history.maintenance_priorities USING (run_id) LEFT JOIN idle USING (run_id)
GROUP BY run_id, as_of, started_at, risk_doing_nothing
ORDER BY started_at;
