/* How has the fleet's risk moved from run to run? */
SELECT run_id, as_of, count(*) AS assets, round(sum(expected_failures_per_year), 1) AS expected_failures_per_year,
       round(sum(risk_per_year)) AS risk_per_year
FROM runs JOIN history.maintenance_priorities USING (run_id)
GROUP BY run_id, as_of, started_at
ORDER BY started_at;
