/* Which twenty assets carry the most risk, and what should be done about them? */
SELECT rank, asset_id, asset_class, round(risk_per_year) AS risk_per_year, action, action_year, reason
FROM maintenance_priorities
ORDER BY rank
LIMIT 20;
