/* How much risk rests on each class's evidence? The classes with the fewest failures come first. */
WITH risk AS (
    SELECT asset_class, round(sum(risk_per_year)) AS risk_per_year FROM maintenance_priorities GROUP BY asset_class
)
SELECT asset_class, assets_in_service, coalesce(w.failures, 0) + coalesce(r.failures, 0) AS failures,
       risk_per_year, model_basis
FROM class_models JOIN risk USING (asset_class)
LEFT JOIN weibull_fits w USING (asset_class)
LEFT JOIN repair_fits r USING (asset_class)
ORDER BY 3, asset_class;
