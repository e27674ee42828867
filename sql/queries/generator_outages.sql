/* When is each generator out under the recommended schedule? */
SELECT unit_id, capacity_mw, start_date, end_date, method
FROM generator_schedule JOIN adequacy_summary USING (method)
WHERE recommended
ORDER BY start_date, unit_id;
