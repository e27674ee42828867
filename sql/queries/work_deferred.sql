/* Which work does the budget delay, or leave out? */
WITH first_work AS (
    SELECT asset_id, min(year) AS planned_year, any_value(recommended_year) AS due_year
    FROM capital_plan
    GROUP BY asset_id
)
SELECT rank, asset_id, asset_class, due_year, planned_year, round(risk_per_year) AS risk_per_year, reason
FROM maintenance_priorities LEFT JOIN first_work USING (asset_id)
WHERE action = 'defer' OR planned_year > due_year
   OR reason LIKE '%deferred beyond%'  -- deferred too, though an urgent finding has made its action inspect
ORDER BY rank;
