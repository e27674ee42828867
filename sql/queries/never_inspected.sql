/* Which of the 500 highest-ranked assets have never been inspected? */
SELECT rank, asset_id, p.asset_class, round(p.age_years) AS age_years,
       install_date IS NULL OR coalesce(defaulted LIKE '%install_date%', false) AS age_assumed, round(risk_per_year) AS risk_per_year
FROM maintenance_priorities p JOIN asset_models USING (asset_id) JOIN assets USING (asset_id)
WHERE inspection_date IS NULL AND rank <= 500
ORDER BY rank;
