/* Which inspections fall in the coming twelve months, site by site? */
SELECT site, asset_id, asset_class, next_inspection_date, round(interval_years, 1) AS interval_years, inspection_cost
FROM inspection_intervals i JOIN maintenance_priorities USING (asset_id) JOIN runs r ON r.run_id = i.run_id
WHERE next_inspection_date <= as_of + 365 AND action <> 'replace'
ORDER BY site, next_inspection_date, rank;
