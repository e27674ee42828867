/* Which assets fail again and again, and how far above their class are they? */
SELECT asset_id, m.asset_class, repairs, round(history_factor, 2) AS times_its_class, rank, action
FROM asset_models m JOIN maintenance_priorities USING (asset_id)
WHERE repairs > 1
ORDER BY history_factor DESC, asset_id;
