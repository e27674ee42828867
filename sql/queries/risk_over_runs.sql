/* How has the fleet's risk moved from run to run? */
WITH fleets AS (SELECT run_id, count(*) AS assets FROM history.maintenance_priorities GROUP BY run_id)
SELECT run_id, as_of, assets, round(sum(failure_replacements + repairs), 1) AS expected_failures_per_year,
       round(sum(risk)) AS risk_per_year
FROM runs JOIN fleets USING (run_id) JOIN history.forecast USING (run_id)
WHERE strategy = 'do_nothing'
GROUP BY run_id, as_of, started_at, assets, year
QUALIFY year = min(year) OVER (PARTITION BY run_id)
ORDER BY started_at;
