/* What does the budgeted plan spend, on what, in each year? */
SELECT year, asset_class, action, count(*) AS assets, round(sum(cost)) AS cost
FROM capital_plan
GROUP BY ALL
ORDER BY year, cost DESC, asset_class, action;
